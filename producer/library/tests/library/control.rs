//! Verdicts as data, proving one declaration, and cancelling.

use crate::{PROGRAM, input, on_threads, report};
use hoarstone_library::explain::{self, Demand, Problem};
use hoarstone_library::*;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

fn verdicts(report: &Report) -> Vec<(&str, bool)> {
    report.declarations.iter().map(|it| (&*it.name, it.is_proved)).collect()
}

#[test]
fn a_report_holds_verdicts_problems_and_hints_as_data() {
    let report = on_threads(|| report(PROGRAM, &Options::default()));
    assert_eq!(report.verdict, Verdict::NotProved);
    assert!(report.certificate.is_none());
    let proved = ["twice", "even", "grow", "down", "counts", "calls"].map(|name| (name, true));
    assert_eq!(verdicts(&report), [&proved[..], &[("wrong", false)]].concat());
    let lines = Vec::from_iter(report.hints.iter().map(|it| it.location.line.unwrap()));
    assert_eq!(lines, [7, 8]);
    let [Problem::Unproved(explanation)] = &report.problems[..] else { panic!("one problem") };
    assert_eq!(explanation.subject.demand, Demand::Postcondition("wrong".into()));
    let explain::Verdict::False(counterexample) = &explanation.verdict else { panic!("a run") };
    assert_eq!(counterexample.state, ["x = 0"]);
}

#[test]
fn one_declaration_can_be_proved_alone() {
    let only =
        |name| on_threads(|| report(PROGRAM, &Options { only: Some(name), ..Options::default() }));
    for name in ["twice", "even", "grow", "down", "counts", "calls", "wrong"] {
        let report = only(name);
        assert_eq!(verdicts(&report), [(name, name != "wrong")]);
        assert_eq!(report.verdict == Verdict::Proved, name != "wrong");
        assert_eq!(report.hints.len(), usize::from(["down", "counts"].contains(&name)));
        assert!(report.certificate.is_none());
    }
    for (name, words) in [("helper", "has no contract"), ("grwo", "did you mean `grow`?")] {
        let report = only(name);
        assert_eq!(report.verdict, Verdict::Invalid);
        assert!(report.diagnostics[0].render(&report.sources, false).contains(words));
    }
}

#[test]
fn cancelling_stops_the_work_and_spoils_no_later_run() {
    let theorem = |at| format!("theorem t{at}: {{ x > {at} }} x := x + 1 {{ x > {at} + 1 }}\n");
    let text = format!("var x: int;\n{}", String::from_iter((0..50).map(theorem)));
    let (cancel, cache, finished) = (AtomicBool::new(false), Cache::default(), AtomicUsize::new(0));
    let resources = Resources { cancel: &cancel, cache: Some(&cache), ..Resources::default() };
    let progress = &|event: Progress| {
        if matches!(event, Progress::Finished { .. }) && finished.fetch_add(1, Relaxed) == 4 {
            cancel.store(true, Relaxed);
        }
    };
    let options = Options { resources, progress, ..Options::default() };
    let pool = thread_pool(1).unwrap();
    assert_eq!(pool.install(|| verify(input(&text), &options)).err(), Some(Cancelled));
    assert_eq!((finished.load(Relaxed), cache.size()), (5, 5));

    cancel.store(false, Relaxed);
    let again = pool.install(|| report(&text, &options));
    assert_eq!(again.verdict, Verdict::Proved);
    assert_eq!(again.declarations.iter().filter(|it| it.prover_steps == 0).count(), 5);
}

/// With the largest budget, these would not end if only the start of a unit looked at the flag.
#[test]
fn cancelling_reaches_into_the_prover_and_the_search() {
    let holes = 1..=14;
    let pigeons = Vec::from_iter((0..=14).map(|it| format!("p{it}")));
    let somewhere =
        |p| Vec::from_iter(holes.clone().map(|hole| format!("{p} = {hole}"))).join(" or ");
    let placed =
        Vec::from_iter(pigeons.iter().map(|p| format!("({})", somewhere(p)))).join(" and ");
    let pairs =
        pigeons.iter().flat_map(|p| pigeons.iter().filter(move |q| p < q).map(move |q| (p, q)));
    let shared = Vec::from_iter(pairs.map(|(p, q)| format!("{p} = {q}"))).join(" or ");
    let variables = pigeons.join(", ");
    // The second is easy to refute as it stands, and hard once the search has found `i = 0`.
    for claim in [
        format!("skip {{ {shared} }}"),
        format!("i := 0; while i < 0 do i := i + 1 od {{ i = 0 and ({shared}) or i = -1 }}"),
    ] {
        let text = format!("var i, {variables}: int; theorem t: {{ {placed} }} {claim}");
        let cancel = AtomicBool::new(false);
        let resources = Resources { budget: 1 << 59, cancel: &cancel, cache: None };
        let options = Options { resources, ..Options::default() };
        std::thread::scope(|scope| {
            let work = scope.spawn(|| on_threads(|| verify(input(&text), &options).err()));
            std::thread::sleep(std::time::Duration::from_millis(300));
            cancel.store(true, Relaxed);
            assert_eq!(work.join().unwrap(), Some(Cancelled));
        });
    }
}
