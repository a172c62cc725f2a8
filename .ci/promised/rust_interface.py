"""Lists a crate's public interface from rustdoc's JSON, one fact to a line.

    rust_interface.py CRATE.json PROMISED.json

An addition only adds lines, and a break removes one. Items go by their public paths, so moving
their source changes nothing. An item with several paths goes by one that PROMISED.json has.
"""

import json
import sys
from pathlib import Path

# The compiler implements these, and stable Rust cannot name them.
UNSTABLE_TRAITS = ("::Freeze", "::UnsafeUnpin", "::TrivialClone")


def kind_of(item):
    return next(iter(item["inner"].items()))


class Crate:
    def __init__(self, file):
        self.json = json.loads(Path(file).read_text(encoding="utf-8"))
        self.exports = list(self.exports_of(self.item(self.json["root"]), "fks"))
        self.names = {}

    def item(self, id):
        return self.json["index"][str(id)]

    def exports_of(self, module, prefix):
        """Yields each public path below a module, with its item."""
        for item in map(self.item, kind_of(module)[1]["items"]):
            name, (kind, inner) = item["name"], kind_of(item)
            if kind == "use":
                name, item = inner["name"], self.json["index"].get(str(inner["id"]), item)
                if inner["is_glob"]:
                    yield from self.exports_of(item, prefix)
                    continue
            yield f"{prefix}::{name}", item
            if "module" in item["inner"]:
                yield from self.exports_of(item, f"{prefix}::{name}")

    def name_items(self, promised):
        paths = {path for path, _ in promised.exports}
        for path, item in sorted(self.exports, key=lambda it: (it[0] not in paths, it[0])):
            self.names.setdefault(item["id"], path)

    def name(self, reference):
        known = self.json["paths"].get(str(reference["id"]))
        path = known["path"] if known else reference["path"].split("::")
        # The private modules of other crates change with their versions.
        plain = "::".join(path) if path[0] in ("core", "alloc", "std") else path[-1]
        return self.names.get(reference["id"], plain)

    def spell(self, node):
        """Spells a type, a bound or generics. The result is close to Rust, and has no ids."""
        match node:
            case None | False | "none":
                return ""
            case list():
                return ", ".join(filter(None, map(self.spell, node)))
            case {"id": _, "path": _, "args": arguments}:
                arguments = self.spell(arguments)
                return self.name(node) + (f"<{arguments}>" if arguments else "")
            case {"borrowed_ref": {"lifetime": lifetime, "is_mutable": mutable, "type": type}}:
                return "&" + " ".join(filter(None, [lifetime, mutable and "mut", self.spell(type)]))
            case {"tuple": types}:
                return f"({self.spell(types)})"
            case {"slice": type} | {"array": type}:
                return f"[{self.spell(type)}]"
            case {"impl_trait": bounds}:
                return f"impl {self.spell(bounds)}"
            case {"params": parameters, "where_predicates": predicates}:
                # Each `impl Trait` argument has a parameter here, which repeats it.
                named = [it for it in parameters if not it["name"].startswith("impl ")]
                return f"<{self.spell(named + predicates)}>" if named or predicates else ""
            case {"inputs": inputs, "output": output, "is_c_variadic": _}:
                types = self.spell([type for _, type in inputs])
                return f"({types}) -> {self.spell(output) or '()'}"
            case dict():
                parts = (key if it is True else self.spell(it) for key, it in node.items())
                return " ".join(filter(None, parts))
        return str(node)

    def facts_of(self, path, item):
        kind, inner = kind_of(item)
        head = f"{kind} {path}{self.spell(inner.get('generics'))}" if type(inner) is dict else ""
        if kind == "function":
            needs = [word for word in ("unsafe", "async") if inner["header"][f"is_{word}"]]
            yield " ".join([*needs, head + self.spell(inner["sig"])])
            if inner["header"]["is_const"]:
                yield f"{path} is const"
        elif kind == "struct_field":
            yield f"field {path}: {self.spell(inner)}"
        elif kind in ("struct", "enum", "variant"):
            yield head
            yield from self.members_of(path, item)
        elif kind == "trait":
            yield f"{'unsafe ' * inner['is_unsafe']}{head}: {self.spell(inner['bounds'])}".strip()
            if inner["is_dyn_compatible"]:
                yield f"{path} is dyn compatible"
            members = [self.item(id) for id in inner["items"]]
            provided = ("has_body", "value")
            required = [it for it in members if not any(map(kind_of(it)[1].get, provided))]
            yield f"{path} requires only {sorted(it['name'] for it in required)}"
            for member in members:
                yield from self.facts_of(f"{path}::{member['name']}", member)
        elif head and inner.get("type"):
            yield f"{head}: {self.spell(inner['type'])}"
        else:
            yield f"{kind} {path}"

    def members_of(self, path, item):
        """The facts of fields or variants. If programs can list them all, none may be added."""
        _, inner = kind_of(item)
        shape = inner.get("kind", {"enum": inner})
        form, body = next(iter(shape.items())) if type(shape) is dict else (shape, [])
        if type(body) is dict:
            is_partial = body.get("has_stripped_fields") or body.get("has_stripped_variants")
            ids = body.get("fields", body.get("variants"))
        else:
            is_partial, ids = None in body, body
        members = [self.item(id) for id in ids if id is not None]
        if not is_partial and "non_exhaustive" not in item["attrs"]:
            yield f"{path} ({form}) has only {sorted(it['name'] for it in members)}"
        for member in members:
            yield from self.facts_of(f"{path}::{member['name']}", member)

    def facts_of_impl(self, impl):
        trait, generics = self.spell(impl["trait"]), self.spell(impl["generics"])
        if impl["blanket_impl"] or impl["is_negative"] or trait.endswith(UNSTABLE_TRAITS):
            return
        # rustdoc keeps the impls of a type that is exported only in a hidden way.
        owner = impl["for"].get("resolved_path", {}).get("id")
        if str(owner) in self.json["index"] and owner not in self.names:
            return
        head = f"impl{generics} {trait and f'{trait} for '}{self.spell(impl['for'])}"
        if trait:
            yield head
        for member in map(self.item, impl["items"]):
            if not trait or "assoc_type" in member["inner"]:
                yield from (f"{head}: {it}" for it in self.facts_of(member["name"], member))

    def facts(self):
        for path, item in self.exports:
            yield from self.facts_of(path, item)
        for item in self.json["index"].values():
            if item["crate_id"] == 0 and "impl" in item["inner"]:
                yield from self.facts_of_impl(item["inner"]["impl"])


if __name__ == "__main__":
    crate, promised = map(Crate, sys.argv[1:])
    crate.name_items(promised)
    print(*sorted(set(crate.facts())), sep="\n")
