"""One Spark cluster and one S3 server for all tests. Run them with `.ci/spark`."""

import json
import os
import subprocess
import sys
import uuid
from dataclasses import dataclass
from urllib.parse import urlencode

import pyarrow.fs
import pytest
from moto.server import ThreadedMotoServer
from pyspark.sql import SparkSession


@pytest.fixture(scope="session", autouse=True)
def only_loopback():
    links = json.loads(subprocess.check_output(["ip", "-json", "link", "show", "up"]))
    names = [link["ifname"] for link in links if link]
    if names != ["lo"] or os.getenv("AWS_EC2_METADATA_DISABLED") != "true":
        pytest.exit("these tests start servers, so run them through .ci/loopback", returncode=2)


@pytest.fixture(scope="session")
def spark(tmp_path_factory):
    """Two executors in processes of their own. A task has two attempts."""
    scratch = tmp_path_factory.mktemp("spark")
    os.environ.update(
        PYSPARK_PYTHON=sys.executable,
        SPARK_LOCAL_DIRS=str(scratch),
        # The default cache of lookups is in this folder.
        TMPDIR=str(scratch),
    )
    # The jobs are too short for the optimising compiler to pay off.
    java_options = "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC"
    settings = {
        "spark.driver.host": "127.0.0.1",
        "spark.driver.extraJavaOptions": java_options,
        "spark.executor.extraJavaOptions": java_options,
        "spark.master.rest.enabled": "false",
        "spark.ui.enabled": "false",
        "spark.ui.showConsoleProgress": "false",
        "spark.scheduler.minRegisteredResourcesRatio": "1",
        "spark.scheduler.maxRegisteredResourcesWaitingTime": "300s",
        "spark.task.maxFailures": "2",
        "spark.sql.shuffle.partitions": "2",
        "spark.sql.execution.arrow.maxRecordsPerBatch": "100",
        "spark.sql.warehouse.dir": str(scratch / "warehouse"),
    }
    session = SparkSession.builder.master("local-cluster[2,1,1024]").config(map=settings)
    session = session.getOrCreate()
    session.sparkContext.setLogLevel("OFF")
    yield session
    session.stop()


@pytest.fixture
def table(spark):
    """Makes a DataFrame of a few rows, in two partitions and without starting a Python worker."""

    def table(**columns):
        return spark.createDataFrame(pyarrow.table(columns)).coalesce(2)

    return table


@pytest.fixture
def words(spark):
    """The thousand rows of `WORDS`, with their numbers."""
    columns = ["concat('Word', id) as word", "concat('meaning ', id) as meaning", "id as number"]
    return spark.range(1000, numPartitions=2).selectExpr(*columns)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "words.fks"


@dataclass
class Bucket:
    """An empty bucket on the S3 server."""

    name: str
    endpoint: str

    @property
    def filesystem(self):
        return pyarrow.fs.S3FileSystem(
            endpoint_override=self.endpoint,
            scheme="http",
            region="us-east-1",
            access_key="dummy",
            secret_key="dummy",
            allow_bucket_creation=True,
        )

    def uri(self, name, scheme="s3"):
        options = {"endpoint_override": self.endpoint, "scheme": "http", "region": "us-east-1"}
        return f"{scheme}://dummy:dummy@{self.name}/{name}?{urlencode(options)}"


@pytest.fixture(scope="session")
def s3_endpoint():
    server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
    server.start()
    yield f"127.0.0.1:{server.get_host_and_port()[1]}"
    server.stop()


@pytest.fixture
def bucket(s3_endpoint):
    bucket = Bucket(f"bucket-{uuid.uuid4().hex}", s3_endpoint)
    bucket.filesystem.create_dir(bucket.name)
    return bucket
