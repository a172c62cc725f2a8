"""The dictionaries that are compared. Each is exact, and maps a word to its number.

A contestant imports its library only when it is used, so that the workers whose memory is
measured load no other.
"""

import sqlite3
from pathlib import Path


class Contestant:
    """The defaults suit a table with `in` and `get`. Each method returns what it found."""

    name: str

    @staticmethod
    def build(words: list[str], path: Path) -> None:
        raise NotImplementedError

    def count_present(self, queries):
        table, count = self.table, 0
        for query in queries:
            if query in table:
                count += 1
        return count

    def get_each(self, queries):
        get = self.table.get
        return [get(query) for query in queries]

    def list_batch(self, queries):
        return list(map(self.table.get, queries))

    def close(self):
        self.table = None


class Fks(Contestant):
    name = "fks"

    @staticmethod
    def build(words, path):
        import fks

        fks.build(path, words, ids=True)

    def __init__(self, path):
        import fks

        self.table = fks.open(path)

    def get_each(self, queries):
        get = self.table.id
        return [get(query) for query in queries]

    def list_batch(self, queries):
        return self.table.id_many(queries)

    arrow_batch = list_batch


class FksValues(Fks):
    """Stores each number as a `str` value instead of as an id."""

    name = "fks, `str` values"

    @staticmethod
    def build(words, path):
        import fks

        fks.build(path, words, map(str, range(len(words))))

    get_each = Contestant.get_each

    def list_batch(self, queries):
        return self.table.get_many(queries)

    arrow_batch = list_batch


class Dict(Contestant):
    """Its file is the word list, which every process has to load."""

    name = "dict"

    @staticmethod
    def build(words, path):
        path.write_text("\n".join(words), encoding="utf-8")

    def __init__(self, path):
        words = path.read_text(encoding="utf-8").split("\n")
        self.table = dict(zip(words, range(len(words)), strict=True))


class Lexindex(Contestant):
    name = "lexindex"
    has_fingerprints = False

    @classmethod
    def build(cls, words, path):
        import lexindex

        lexindex.PerfectHashIndex(words, fingerprints=cls.has_fingerprints).save(str(path))

    def __init__(self, path):
        import lexindex

        self.table = lexindex.PerfectHashIndex.load_mmap(str(path))

    def get_each(self, queries):
        get = self.table.id
        return [get(query) for query in queries]

    def list_batch(self, queries):
        return self.table.ids_of(queries)

    def arrow_batch(self, column):
        return memoryview(self.table.ids_of_arrow(column)).cast("I")


class LexindexFingerprints(Lexindex):
    name = "lexindex, fingerprints"
    has_fingerprints = True


class Marisa(Contestant):
    name = "marisa-trie"

    @staticmethod
    def build(words, path):
        import marisa_trie

        marisa_trie.Trie(words).save(str(path))

    def __init__(self, path):
        import marisa_trie

        self.table = marisa_trie.Trie().mmap(str(path))


class Lmdb(Contestant):
    """One read transaction serves all lookups."""

    name = "lmdb"

    @staticmethod
    def build(words, path):
        import lmdb

        pairs = sorted((word.encode(), n.to_bytes(4, "little")) for n, word in enumerate(words))
        options = {"subdir": False, "lock": False, "map_size": 1 << 32}
        with lmdb.open(str(path), **options) as database, database.begin(write=True) as writer:
            writer.cursor().putmulti(pairs, append=True)

    def __init__(self, path):
        import lmdb

        self.database = lmdb.open(str(path), subdir=False, lock=False, readonly=True)
        self.table = self.database.begin()

    def count_present(self, queries):
        get, count = self.table.get, 0
        for query in queries:
            if get(query.encode()) is not None:
                count += 1
        return count

    def get_each(self, queries):
        get = self.table.get
        return [get(query.encode()) for query in queries]

    def list_batch(self, queries):
        return list(map(self.table.get, map(str.encode, queries)))

    def close(self):
        self.database.close()


class Sqlite(Contestant):
    """A table without row ids, in a mapped file that is declared immutable."""

    name = "sqlite3"
    QUERY = "SELECT number FROM words WHERE word = ?"

    @staticmethod
    def build(words, path):
        database = sqlite3.connect(path)
        database.execute("CREATE TABLE words (word TEXT PRIMARY KEY, number INTEGER) WITHOUT ROWID")
        rows = sorted((word, number) for number, word in enumerate(words))
        database.executemany("INSERT INTO words VALUES (?, ?)", rows)
        database.commit()
        database.close()

    def __init__(self, path):
        self.database = sqlite3.connect(f"{path.as_uri()}?immutable=1", uri=True)
        self.table = self.database.execute(f"PRAGMA mmap_size = {1 << 30}")

    def count_present(self, queries):
        execute, count = self.table.execute, 0
        for query in queries:
            if execute(self.QUERY, (query,)).fetchone():
                count += 1
        return count

    def get_each(self, queries):
        execute = self.table.execute
        return [execute(self.QUERY, (query,)).fetchone() for query in queries]

    list_batch = get_each

    def close(self):
        self.database.close()


PEERS = [Dict, Lexindex, LexindexFingerprints, Marisa, Lmdb, Sqlite]
ALL = [Fks, FksValues, *PEERS]


def file_of(contestant: type[Contestant], folder: Path) -> Path:
    return folder / contestant.__name__
