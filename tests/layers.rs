//! No files of the crate import each other in a circle.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

/// A module, as its path from the root of a crate.
type Module = Vec<String>;

/// The code of each file under a `folder`, with no comments and no tests.
fn read(folder: &Path, module: &Module, files: &mut BTreeMap<Module, String>) {
    for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
        let name = path.file_stem().unwrap().to_str().unwrap();
        let mut own = module.clone();
        own.extend((!["mod", "lib", "main"].contains(&name)).then(|| name.to_owned()));
        if name == "bin" || name.contains("test") {
            continue;
        } else if path.is_dir() {
            read(&path, &own, files);
        } else {
            // The paths of a macro are those of the file that uses it.
            let text = fs::read_to_string(&path).unwrap().replace("$crate", "user");
            let lines = text.split("#[cfg(test)]\nmod tests {").next().unwrap().lines();
            files.insert(
                own,
                lines.map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" "),
            );
        }
    }
}

/// Every path in some `code`, with the braces of imports written out.
fn paths(code: &str) -> Vec<Vec<&str>> {
    let (mut paths, mut open, mut path, mut goes_on) = (Vec::new(), Vec::new(), Vec::new(), false);
    for piece in code.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_') {
        let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
        path.extend(Some(word).filter(|word| !word.is_empty()));
        match &piece[word.len()..] {
            ":" => goes_on = true,
            "{" if goes_on && word.is_empty() => open.push(path.clone()),
            end => {
                paths.push(path);
                if end == "}" {
                    open.pop();
                }
                (path, goes_on) = (open.last().cloned().unwrap_or_default(), false);
            }
        }
    }
    paths
}

/// The file that a `path` in the file of a `module` leads into, if it is one of the crate's.
fn resolve(module: &Module, path: &[&str], files: &BTreeMap<Module, String>) -> Option<Module> {
    let mut at = module.clone();
    for &word in path.get(..1.max(path.len()))? {
        let inner = [&at[..], &[word.to_owned()]].concat();
        match word {
            "crate" => at.clear(),
            "super" => _ = at.pop(),
            "self" => {}
            _ if files.contains_key(&inner) => at = inner,
            _ => break,
        }
    }
    Some(at).filter(|at| path.len() > 1 && at != module)
}

#[test]
fn imports_run_one_way() {
    for root in ["src", "src/bin/eigenhone"] {
        let mut files = BTreeMap::new();
        read(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root), &Vec::new(), &mut files);
        let imports = |(module, code): (&Module, &String)| {
            let used = paths(code).into_iter().filter_map(|path| resolve(module, &path, &files));
            (module.clone(), used.collect::<BTreeSet<_>>())
        };
        let mut left: BTreeMap<_, _> = files.iter().map(imports).collect();
        assert!(left.values().map(BTreeSet::len).sum::<usize>() > files.len());
        // A file that imports none of those left, or that none of them imports, is in no circle.
        while let Some(free) = left.iter().find_map(|(module, used)| {
            let is_free = !used.iter().any(|it| left.contains_key(it))
                || !left.values().any(|it| it.contains(module));
            is_free.then(|| module.clone())
        }) {
            left.remove(&free);
        }
        let mut circle: Vec<&Module> = left.keys().take(1).collect();
        while let Some(last) = circle.last().filter(|it| !circle[..circle.len() - 1].contains(it)) {
            circle.extend(left[*last].iter().find(|it| left.contains_key(*it)));
        }
        assert_eq!(circle.iter().map(|it| it.join("::")).collect::<Vec<_>>(), [""; 0]);
    }
}
