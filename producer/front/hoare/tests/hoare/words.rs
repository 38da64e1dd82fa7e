//! The words that are special in some places stay names in all others.

use crate::listing::statement;
use crate::program;

const WORDS: &str = "seq set multiset map array in for return break continue ghost match case lambda by \
    datatype type interface abstract implements private helper constructor super valid length keys import size";

/// Programs in which `@` is the name of each kind of thing, in each place where one can stand.
const PROGRAMS: [&str; 5] = [
    "var @, x: int;
     procedure p(n: int) returns (r: int) given k: int requires @ > 0 modifies @ ensures @ - 1 = old(@) decreases @
     begin @ := @ - 1; @, x := @ * @, -@; local y := @; while @ > 0 invariant @ >= 0 do @ := p(@) with k := @ od; r := @ end
     theorem first: { @ = 0 } x := @ { forall i: int :: i = @ };
     theorem second: { true } x := @ { @ = 0 }
     rewrite lemma l(@: int) ensures @ + 0 = @;
     theorem last: { true } assert 0 = @; x := @ { x = @ }",
    "var @: int -> int; theorem t: { @[0] = 1 } @[0] := @[1]; if @[0] > 0 then @[@[0]] := 1 fi { @[1] = 1 }",
    "class @ field @: @; method @(@: @) returns (r: @) ensures r is @ begin r := new @; @.@ := @ as @; @.@(@); r := @(@) end end
     class Sub extends @ method m(@: @, o: @) ensures forall p: @ { p.@ } :: p.@ = o.@ begin @(@); m(@, (@)) end end",
    "var x: int; procedure @(n: int) returns (r: int) ensures r = n begin @(n); x := @(n); r := @(x + 1) end
     theorem @: { true } @(1) { true }",
    "function @(n: int): int := n; lemma l(n: int) ensures @(n) = @(-n); var x: int;
     theorem t: { @(x) = 1 } use l(@(x)) { @(@(x)) - 1 = 0 }",
];

#[test]
fn each_word_reads_as_any_other_name_does() {
    for text in PROGRAMS {
        for word in WORDS.split_whitespace() {
            // A name that sorts among the others as the word does.
            let plain = format!("{word}0");
            let expected = statement(&program(&text.replace('@', &plain))).replace(&plain, word);
            assert_eq!(statement(&program(&text.replace('@', word))), expected);
        }
    }
}

#[test]
fn a_word_can_be_special_and_a_name_at_once() {
    program(
        "var in: seq<int>; var for, match, lambda, case, by: int; ghost var ghost: int; var multiset: multiset<int>;
         theorem t: { true }
           for for in for..case do ghost := match match case 0 -> lambda case case -> case end od;
           assert by in in by assert match in in end;
           multiset := multiset{by} + multiset;
           multiset := multiset{by}
         { |multiset| = 1 }",
    );
}
