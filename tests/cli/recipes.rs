//! The commands of docs/recipes.md print what that page says.

use crate::support::{FKS, Folder, Run, has};

const PAGE: &str = include_str!("../../docs/recipes.md");

/// The contents of the code blocks in one language, in the recipe whose title has `title`.
fn blocks(title: &str, language: &str) -> Vec<&'static str> {
    let recipe = PAGE.split("\n## ").find(|recipe| recipe.lines().next().unwrap().contains(title));
    let fenced = recipe.unwrap().split("```").skip(1).step_by(2);
    fenced.filter_map(|block| block.strip_prefix(language)?.strip_prefix('\n')).collect()
}

/// Runs a script with `fks` on its path, and a `curl` that serves the file `served` if there is one.
fn run(folder: &Folder, script: &str) -> Run {
    folder.write("curl", "#!/bin/sh\ncp served hosts.new\n");
    let mut command = folder.command("sh", "-c");
    command
        .arg(format!("chmod +x curl; PATH=$PWD:$(dirname \"$FKS\"):$PATH\n{script}"))
        .env("FKS", FKS);
    Run::of(command, "")
}

#[track_caller]
fn assert_recipe_works(folder: &Folder, title: &str) {
    let (mut script, mut expected) = (String::new(), String::new());
    for line in blocks(title, "console").concat().lines() {
        match line.strip_prefix("$ ") {
            Some(command) => script += &format!("{command}\n"),
            None => expected += &format!("{line}\n"),
        }
    }
    assert!(!expected.is_empty());
    run(folder, &script).never_says("error").prints(expected);
}

#[test]
#[cfg_attr(not(unix), ignore = "the recipes need a POSIX shell")]
fn the_block_list_is_updated_only_by_a_sound_download() {
    let folder = Folder::new();
    let list = "0.0.0.0 ads.example pixel.example t.example new.example\n";
    folder.write("update.sh", blocks("block list", "sh")[0]).write("served", list);
    assert_recipe_works(&folder, "block list");

    let sound = folder.read("blocked.fks");
    for download in [
        "",
        "0.0.0.0 ads.example\n",
        "<!DOCTYPE html>\n<html>Bad gateway</html>\n",
        "The server at lists.example is not available to you.\nWrite to help.example or ops.example\n",
        "address=/a.example/\naddress=/b.example/\naddress=/c.example/\naddress=/d.example/\n",
        "0.0.0.0 ads.example pixel.example new.example\n0.0.0.0 com",
        "0.0.0.0 ads.example pixel.example new.example\n0.0.0",
    ] {
        run(folder.write("served", download), "sh update.sh").exits(2);
    }
    run(&folder, "rm served; sh update.sh").exits(1);
    assert_eq!(folder.read("blocked.fks"), sound);
}

#[test]
#[cfg_attr(not(unix), ignore = "the recipes need a POSIX shell")]
fn the_other_recipes() {
    assert_recipe_works(&Folder::new(), "allow list");
    assert_recipe_works(&Folder::new(), "vocabulary");
    assert_recipe_works(&Folder::new(), "Joining");
    assert_recipe_works(&Folder::new(), "Records");
    for (tool, title) in [("sha1sum", "breached"), ("cdb", "cdb")] {
        if has(tool) {
            assert_recipe_works(&Folder::new(), title);
        }
    }
    assert_eq!(PAGE.matches("\n## ").count(), 7, "a new recipe needs a test");
}
