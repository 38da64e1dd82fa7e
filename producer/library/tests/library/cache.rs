//! A cache spares the prover the units that an edit leaves alone, and changes no report.

use crate::{PROGRAM, on_threads, report};
use hoarstone_library::*;
use std::path::Path;

/// Proves the text with the cache, requires the report that it gets without, and gives the
/// declarations for which the prover worked.
fn proved_again(text: &str, cache: &Cache) -> Vec<String> {
    let resources = Resources { cache: Some(cache), ..Resources::default() };
    let cached = report(text, &Options { resources, ..Options::default() });
    let fresh = report(text, &Options::default());
    assert_ne!(fresh.verdict, Verdict::Invalid, "{:?}", fresh.diagnostics);
    assert_eq!(cached.diagnostics, fresh.diagnostics, "{text}");
    assert_eq!(cached.hints, fresh.hints, "{text}");
    assert!(
        cached.certificate.map(|it| it.bytes) == fresh.certificate.map(|it| it.bytes),
        "{text}"
    );
    let worked = cached.declarations.into_iter().filter(|it| it.prover_steps > 0);
    let worked: Vec<_> = worked.map(|it| it.name).collect();
    assert_eq!(worked.is_empty(), cached.work.prover_steps == 0, "{text}");
    worked
}

#[test]
fn an_edit_sends_only_the_units_that_it_changes_to_the_prover() {
    let edits: [(&str, &str, &[&str]); 7] = [
        ("var x,", "\n// Moved.\nvar a: int -> int; var z, x,", &[]),
        ("begin x := x + 1 end", "begin x := x + 2 end", &["grow"]),
        ("ensures x > old(x)", "ensures x >= old(x)", &["grow", "calls"]),
        ("begin y := 1 end", "begin y := 2 end", &["calls"]),
        ("else 2 + twice", "else 3 + twice", &["twice", "even"]),
        ("y + 2 od { y = 2", "y + 3 od { y = 3", &["counts"]),
        ("x := x - 1", "x := x + 1", &["wrong"]),
    ];
    on_threads(|| {
        let cache = Cache::default();
        assert_eq!(proved_again(PROGRAM, &cache).len(), 7);
        for (old, new, expected) in edits {
            assert_eq!(proved_again(&PROGRAM.replace(old, new), &cache), expected, "{new}");
            assert_eq!(proved_again(PROGRAM, &cache), [""; 0]);
        }
    });
}

#[test]
fn a_rewrite_lemma_or_a_trigger_is_part_of_the_content() {
    let text = "var a: int -> int;
        function f(n: int): int decreases n := if n <= 0 then 0 else f(n - 1) fi;
        rewrite lemma zero(n: int) ensures f(n) = 0 decreases n;
        theorem t: { true } skip { f(a[0]) = 0 }
        theorem u: { forall k: int { a[k] } :: a[k] > 0 } skip { a[1] > 0 }";
    on_threads(|| {
        let cache = Cache::default();
        proved_again(text, &cache);
        assert!(proved_again(&text.replace("rewrite ", ""), &cache).contains(&"t".into()));
        assert_eq!(proved_again(&text.replace("{ a[k] }", "{ f(k) }"), &cache), ["u"]);
    });
}

/// The new declarations shift the index of every variable, term, function, routine and loop.
#[test]
fn programs_of_all_kinds_are_recalled_among_other_declarations() {
    const OTHERS: &str = "var aa, ab: int;
        function aaf(n: int): int decreases n := if n <= 0 then 7 else aaf(n - 1) fi;
        lemma aal(n: int) ensures aaf(n) = 7 decreases n;
        theorem aat: { aa = 0 } while aa < 3 invariant aa <= 3 decreases 3 - aa do aa := aa + 1 od { aa = 3 }\n";
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let entries =
        |folder: &Path| folder.read_dir().into_iter().flatten().map(|it| it.unwrap().path());
    let mut paths: Vec<_> = ["examples", "tests/programs/wrong"]
        .iter()
        .flat_map(|folder| entries(&root.join(folder)).flat_map(|it| entries(&it)))
        .filter(|path| path.extension().is_some_and(|it| it == "hoare"))
        .collect();
    paths.sort();
    assert!(paths.len() > 100);
    on_threads(|| {
        for path in paths.iter().step_by(3) {
            // The first theorem of a file of lemmas changes what is claimed, and so every unit.
            let text =
                std::fs::read_to_string(path).unwrap() + "\ntheorem last: { true } skip { true }";
            let cache = Cache::default();
            let resources = Resources { cache: Some(&cache), ..Resources::default() };
            report(&text, &Options { resources, ..Options::default() });
            let header = ["partial", "strong", "total"].map(|it| format!("correctness {it};"));
            let at = header.iter().find_map(|it| Some(text.find(it)? + it.len())).unwrap_or(0);
            let edited = format!("{}{OTHERS}{}", &text[..at], &text[at..]);
            assert_eq!(proved_again(&edited, &cache), ["aaf", "aal", "aat"], "{}", path.display());
        }
    });
}

#[test]
fn the_cache_does_not_grow_with_the_number_of_edits() {
    on_threads(|| {
        let cache = Cache::default();
        let resources = Resources { cache: Some(&cache), ..Resources::default() };
        for round in 0..100 {
            let text = format!(
                "var x: int; theorem stays: {{ x > 0 }} skip {{ x >= 0 }}
                 theorem edited: {{ x > {round} }} skip {{ x >= {round} }}"
            );
            let report = report(&text, &Options { resources, ..Options::default() });
            assert_eq!(report.declarations[0].prover_steps > 0, round == 0);
            assert!(cache.size() <= 8);
        }
    });
}
