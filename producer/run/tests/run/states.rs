//! Reading and writing states in the source's terms.

use crate::{compile, run};
use hoarstone_format::VariableId;
use hoarstone_program::{Program, Role};
use hoarstone_run::*;

const TEXT: &str = "
    var y: Shape; var a: int -> int; var grid: int * bool -> int;
    class Shape field size: int; end
    class Square extends Shape field corners: int -> Shape; end
    class Font field size: int; end
    theorem t: { y != null } y.size := y.size + 1; a[1] := a[1]; a[2] := 5; y := new Square { true }";

fn current(program: &Program) -> impl Iterator<Item = VariableId> {
    let origins = (0..).map(VariableId).zip(&program.origins);
    origins.filter(|(_, origin)| !matches!(origin.role, Role::Entry(_))).map(|(id, _)| id)
}

#[test]
fn a_described_state_is_read_back() {
    let program = compile(TEXT);
    let described = |settings: &str| {
        let state = run(&program, settings, Options::default()).initial;
        let mut lines = describe(&program, &state, current(&program));
        lines.sort();
        lines.join("; ")
    };
    let expected = "#1 is object; #2 is Square; #2.corners[0] = #2; #2.size = 3; #3 is Font; #3.size = 4; \
        a[*] = 7; a[0] = 1; a[1] = -2; grid[1, true] = 6; this = #1; y = #2";
    let settings =
        "y=#2; #2.corners=[#2]; y.size=3; #3.size=4; #3 is Font; a=[1,-2]; a[*]=7; grid[1,true]=6";
    assert_eq!(described(settings), expected);
    assert_eq!(described(expected), expected);
}

#[test]
fn differences_leave_out_what_kept_its_value() {
    let program = compile(TEXT);
    let run = run(&program, "y=#2; a[1]=4", Options::default());
    let mut lines = differences(&program, &run.initial, &run.state, current(&program));
    lines.sort();
    assert_eq!(lines, ["#2.size = 1", "#3 is Square", "a[2] = 5", "y = #3"]);
}

#[test]
fn a_bad_setting_says_why() {
    let program = compile(TEXT);
    for (setting, reason) in [
        ("y", "expected `PLACE=VALUE` or `#N is CLASS`"),
        ("z=1", "there is no variable, field or parameter `z`"),
        ("count=1", "there is no variable, field or parameter `count`"),
        ("y=#0", "expected `null`, `#1`, `#2`, …, found `#0`"),
        ("y[0]=#1", "`y` is not an array"),
        ("a=1", "`a` is an array: set elements, as in `a[*]`"),
        ("a[true]=1", "expected an integer, found `true`"),
        ("grid[1]=1", "`grid` takes 2 subscripts"),
        ("y.size=1", "`y` is null: set it first, as in `y=#2`"),
        ("a.size=1", "`a` is not an object"),
        ("#2.weight=1", "there is no field `weight`"),
        ("#2.size=1", "several classes have a field `size`: add `#N is CLASS`"),
        ("#2 is Circle", "there is no class `Circle`"),
        ("null is Shape", "`null` has no class"),
    ] {
        let error = initial_state(&program, &program.claims[0], &[setting.into()]).unwrap_err();
        assert_eq!((error.setting.as_str(), error.reason.as_str()), (setting, reason));
    }
}
