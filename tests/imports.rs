//! The source keeps to its layers: imports point one way, and never in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A module may import only from its own layer and those before it.
const LAYERS: [&str; 13] = [
    "process", "error", "family", "key", "io", "format", "value", "reader", "input", "export",
    "builder", "deploy", "frontend",
];

/// A module or an item, from the root of its crate.
type ItemPath = Vec<String>;

#[derive(Default)]
struct Module {
    /// What it names in `use` declarations and elsewhere.
    imports: Vec<ItemPath>,
    /// What it only passes on with `pub use`.
    exports: Vec<ItemPath>,
}

/// Every module of the crate whose root is in `folder`, without the tests.
fn read_crate(folder: &Path, prefix: &[String], modules: &mut BTreeMap<ItemPath, Module>) {
    for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut own = prefix.to_vec();
        own.extend((!["lib", "main", "mod"].contains(&name)).then(|| name.to_owned()));
        if ["bin", "tests"].contains(&name) {
            continue;
        } else if path.is_dir() {
            read_crate(&path, &own, modules);
        } else if path.extension().is_some_and(|extension| extension == "rs") {
            let module = parse(&std::fs::read_to_string(path).unwrap(), &own);
            modules.insert(own, module);
        }
    }
}

fn parse(source: &str, own: &[String]) -> Module {
    let source = source.split("mod tests {").next().unwrap();
    let code: String =
        source.lines().flat_map(|line| [line.split("//").next().unwrap(), " "]).collect();
    let spaced = ["::", "{", "}", ",", ";"]
        .iter()
        .fold(code, |code, mark| code.replace(mark, &format!(" {mark} ")));
    let is_separator = |c: char| !c.is_alphanumeric() && !"_:{},;".contains(c);
    let tokens: Vec<&str> = spaced.split(is_separator).filter(|token| !token.is_empty()).collect();

    let mut module = Module::default();
    for at in 1..tokens.len() - 1 {
        let (before, is_use) = (&tokens[..at], tokens[at - 1] == "use");
        let starts_path = tokens[at + 1] == "::" && tokens[at - 1] != "::";
        if starts_path && (is_use || ["crate", "super"].contains(&tokens[at])) {
            let is_export = is_use && before.iter().rev().take(3).any(|&token| token == "pub");
            let paths = if is_export { &mut module.exports } else { &mut module.imports };
            expand(&mut &tokens[at..], own.to_vec(), paths);
        }
    }
    module
}

/// Takes one path off `tokens`. A path with braces stands for several.
fn expand(tokens: &mut &[&str], mut path: ItemPath, paths: &mut Vec<ItemPath>) {
    loop {
        match *tokens.split_off_first().unwrap() {
            "{" => {
                while tokens[0] != "}" {
                    expand(tokens, path.clone(), paths);
                    while !["}", ","].contains(&tokens[0]) {
                        *tokens = &tokens[1..];
                    }
                    *tokens = tokens.strip_prefix(&[","]).unwrap_or(tokens);
                }
                *tokens = &tokens[1..];
                return;
            }
            "crate" => path.clear(),
            "super" => drop(path.pop()),
            "self" => {}
            name => path.push(name.to_owned()),
        }
        let Some(rest) = tokens.strip_prefix(&["::"]) else { return paths.push(path) };
        *tokens = rest;
    }
}

/// The module that defines the item, wherever it was imported from.
fn home<'a>(modules: &'a BTreeMap<ItemPath, Module>, path: &[String]) -> &'a ItemPath {
    let prefixes = (0..=path.len()).rev().map(|len| &path[..len]);
    let (name, module) =
        prefixes.filter_map(|prefix| modules.get_key_value(prefix)).next().unwrap();
    let item = path.get(name.len());
    match module.exports.iter().find(|export| export.last() == item && *export != path) {
        Some(export) => home(modules, export),
        None => name,
    }
}

/// For each module, the others that it imports from.
fn imports(folder: &str) -> BTreeMap<String, BTreeSet<String>> {
    let mut modules = BTreeMap::new();
    read_crate(Path::new(folder), &[], &mut modules);
    let homes = |(name, module): (&ItemPath, &Module)| {
        let homes = module.imports.iter().map(|path| home(&modules, path));
        (name.join("::"), homes.filter(|&home| home != name).map(|home| home.join("::")).collect())
    };
    modules.iter().map(homes).collect()
}

#[test]
fn imports_point_to_earlier_layers() {
    let layer = |module: &str| LAYERS.iter().position(|layer| module.starts_with(layer));
    let imports = imports("src");
    assert!(imports["reader::dict"].contains("format::header"), "the imports were not found");
    let pairs = imports.iter().flat_map(|(from, all)| all.iter().map(move |to| (from, to)));
    let wrong: Vec<_> =
        pairs.filter(|(from, to)| !from.is_empty() && layer(to) > layer(from)).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    for folder in ["src", "src/bin/fks"] {
        // Modules that import nothing, or that nothing imports, are in no circle.
        // Taking them away again and again leaves only the circles.
        let mut left = imports(folder);
        loop {
            let before = left.clone();
            left.values_mut().for_each(|all| all.retain(|to| before.contains_key(to)));
            left.retain(|name, all| {
                !all.is_empty() && before.values().any(|all| all.contains(name))
            });
            if left == before {
                break;
            }
        }
        assert!(left.is_empty(), "{folder}: {left:#?}");
    }
}
