"""The steps of a sharded build, for an engine that runs them on many machines.

On one machine, `fks.build(path, entries, shards=64)` does all of this. Otherwise a `Router`
says which shard each key belongs in, a `ShardBuilder` in each task writes one shard and gives a
`Receipt`, and `commit` publishes the manifest. `clean` removes what failed builds left behind.

A path may be local, a URI such as "s3://bucket/words.fks", or a path in the `pyarrow.fs` file
system that is given as `filesystem=`. Only the last two need pyarrow.
"""

from .._fks import Receipt
from ._builder import ShardBuilder
from ._publish import clean, commit
from ._router import Router

__all__ = ["Receipt", "Router", "ShardBuilder", "clean", "commit"]
