//! `hoarstone run`, as a user meets it.

/// The exit status, stdout and stderr, for arguments that are separated by semicolons.
fn run(file: &str, arguments: &str) -> (i32, String, String) {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_hoarstone"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).arg("run").arg(format!("{file}.hoare"));
    let output = command.args(arguments.split(';')).output().expect("the command starts");
    let text = |bytes| String::from_utf8(bytes).expect("UTF-8");
    (output.status.code().expect("an exit status"), text(output.stdout), text(output.stderr))
}

#[test]
fn a_run_prints_its_trace_results_and_changes() {
    for (file, arguments, expected) in [
        (
            "examples/arithmetic/gcd",
            "euclid;--set=a=12;--set=b=18;--trace",
            "line 8: x = 12, y = 18\nline 10: y = 6\nline 10: x = 6\n\
             euclid ended after 8 steps, and its postcondition holds\n  x = 6\n  y = 6\n",
        ),
        (
            "examples/objects/shapes",
            "any_shape;--set=s=#2;--set=#2 is Square;--set=s.size=3;--trace",
            "line 24: call Square.area(this = #2)\nline 12: r = 0\nline 12: r = 9\nline 24: total = 9\n\
             any_shape ended after 6 steps, and its postcondition holds\n  total = 9\n",
        ),
        (
            "examples/objects/shapes",
            "Square.area;--set=size=3",
            "Square.area ended after 4 steps, and its postcondition holds\n  r = 9\n",
        ),
        (
            "examples/arithmetic/extended_euclid",
            "bezout;--set=a=12;--set=b=18",
            "bezout ended after 27 steps, and its postcondition holds\n  g = 6\n  x = -1\n  y = 1\n",
        ),
    ] {
        assert_eq!(run(file, arguments), (0, expected.into(), String::new()));
    }
}

#[test]
fn an_undecided_postcondition_is_not_said_to_hold() {
    let (status, out, err) =
        run("examples/sorting/selection_sort", "sort;--set=n=3;--set=a=[3,1,2]");
    assert_eq!(
        (status, &*out),
        (0, "sort ended after 38 steps\n  a[0] = 1\n  a[1] = 2\n  a[2] = 3\n")
    );
    assert!(
        err.contains("could not evaluate") && err.contains("selection_sort.hoare:35:11"),
        "{err}"
    );
}

#[test]
fn a_run_that_goes_wrong_says_where_and_why() {
    for (file, arguments, expected) in [
        (
            "search/wrong/aliased_counters",
            "ticks;--set=c=#2;--set=d=#2;--set=n=1",
            ["the postcondition is false", ":11:5", "#2.count = 2"],
        ),
        (
            "wrong/statements/invariant_not_kept",
            "t;--set=n=3",
            ["after a round", ":4:15", "i = 4, n = 3"],
        ),
        (
            "wrong/frames/frame_broken",
            "m;--set=o=#2",
            ["`modifies` does not allow", ":5:3", "#2.x = 1"],
        ),
        ("wrong/classes/dispatch_on_null", "t", ["the run fails", "called on null", ":5:3"]),
        (
            "search/wrong/distant_overshoot",
            "lands;--steps=50",
            ["cut short", "step limit", "--steps"],
        ),
    ] {
        let (status, out, err) = run(&format!("tests/programs/{file}"), arguments);
        assert!(status == 1 && out.contains("stopped after"), "{file}: {out}");
        assert!(expected.iter().all(|part| err.contains(part)), "{err}");
    }
    assert_eq!(
        run("tests/programs/wrong/statements/invariant_not_kept", "t;--set=n=3;--no-hints").0,
        0
    );
}

#[test]
fn bad_input_runs_nothing() {
    for (file, arguments, expected) in [
        ("objects/shapes", "any_shape", "does not meet the precondition"),
        ("objects/shapes", "Square.area;--set=#1 is Shape", "not of the class"),
        ("search/clock", "tick", "`tick` has no contract"),
        ("search/clock", "wail", "there is no claim `wail`; the claims are: wait"),
        ("search/clock", "wait;--set=n=\x1b[2J", "expected an integer, found `\\u{1b}[2J`"),
        ("search/missing", "t", "cannot read"),
    ] {
        let (status, out, err) = run(&format!("examples/{file}"), arguments);
        assert!(status == 2 && out.is_empty() && err.contains(expected), "{arguments}: {err}");
    }
}
