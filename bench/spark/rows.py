"""The benchmark's rows. Row n has a key of 16 hex digits that look random, and a value of 16."""

from pyspark.sql import functions as sql

PARTITIONS = 8


def key_of(number):
    return sql.lpad(sql.hex(sql.xxhash64(number)), 16, "0")


def value_of(number):
    return sql.concat(sql.lit("item-"), sql.lpad(number.cast("string"), 11, "0"))


def table(spark, rows):
    numbers = spark.range(rows, numPartitions=PARTITIONS)
    return numbers.select(key_of(numbers.id).alias("key"), value_of(numbers.id).alias("value"))


def queries(spark, count, table_rows):
    """Random keys, nine in ten of which are in the table, with the right answer to each."""
    numbers = spark.range(count, numPartitions=PARTITIONS)
    row = sql.pmod(sql.xxhash64(numbers.id, sql.lit(1)), sql.lit(table_rows * 10 // 9))
    expected = sql.when(row < table_rows, value_of(row))
    return numbers.select(key_of(row).alias("key"), expected.alias("expected"))


def through_parquet(df, path):
    """The same rows, read from files as a job's input usually is."""
    df.write.parquet(str(path))
    return df.sparkSession.read.parquet(str(path))
