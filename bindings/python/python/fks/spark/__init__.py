"""Builds sharded dictionaries on Spark, and looks a DataFrame's keys up in them.

`build` writes a dictionary from a DataFrame, and `lookup` adds a column of answers to one:

    fks.spark.build(words, "/shared/words.fks", key="word", value="meaning", shards=64)
    fks.spark.lookup(text, "/shared/words.fks", key="word", output="meaning")
"""

try:
    from ._build import build
    from ._lookup import lookup
except ImportError as error:
    raise ImportError(
        "fks.spark needs pyspark 4.1 or later and pyarrow; install fks with its extra, fks[spark]"
    ) from error

__all__ = ["build", "lookup"]
