//! Warnings about programs that are proved.

use crate::{on_threads, report};
use hoarstone_library::{Options, Verdict};

/// The code and the line of each.
fn warnings(text: &str) -> Vec<(&'static str, usize)> {
    let report = on_threads(|| report(text, &Options::default()));
    assert_eq!(report.verdict, Verdict::Proved, "{:?}", report.diagnostics);
    report
        .diagnostics
        .iter()
        .map(|it| (it.code, report.sources.position(it.span.unwrap()).0))
        .collect()
}

#[test]
fn an_override_may_break_the_contract_above_it() {
    let text = "correctness total;
        class Shape method area() returns (r: int) ensures r >= 0 begin r := 0 end end
        class Square extends Shape method area() returns (r: int) ensures r = 4 begin r := 4 end end
        class Hole extends Shape method area() returns (r: int) ensures r = -1 begin r := -1 end end";
    assert_eq!(warnings(text), [("refinement", 4)]);
}

#[test]
fn a_contract_that_no_object_runs_is_pointed_out() {
    let text = "interface Unused method m() ensures false; end
        interface Used method m() ensures true; end
        abstract class A implements Used
          method lost() ensures false begin skip end
          method kept() ensures true begin skip end
          method m() begin skip end end
        class B extends A method lost() ensures true begin skip end method m() begin super.m() end end";
    let mut found = warnings(text);
    found.retain(|warning| warning.0 == "vacuous");
    assert_eq!(found, [("vacuous", 1), ("vacuous", 4)]);
}

#[test]
fn what_follows_a_jump_does_not_run() {
    let text = "procedure p(n: int) returns (r: int) ensures r > 0 begin
        if n > 0 then return n else return 1 fi;
        r := 0; assert false end";
    assert_eq!(warnings(text), [("unreachable", 3)]);
}
