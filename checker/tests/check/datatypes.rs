//! The conditions under which datatypes exist. A forgery that claims `false` is complete but for one.

use crate::support::*;
use LogicRule::{Beta, Generalisation, Induction, Unfolding};

const LIST: &str = "datatype L = Nil() | Cons(head: int, tail: L) with size nodes; var l: L;";
const FIRST: Place = Place::Datatype(0);
const SORTS: &str = "the sorts of its role";
const NOT_BLIND: &str = "may mention only earlier datatypes";
const NO_VALUE: &str = "must have a finite value";

/// The length of a list, with its termination proved by the size, and unfolded once.
pub fn length() -> Builder {
    let function = "function length(l): int := if l = Nil() then 0 else 1 + length(tail(l)) fi;";
    let mut b = Builder::new("PR+", &format!("{LIST} {function}"));
    let rebuilt = "Cons(head(l), tail(l))";
    b.law(Law::Exhaustion, &format!("l = Nil(), l = {rebuilt}"));
    b.law(Law::SizeSign, "0 <= nodes(l)");
    let [part, whole] = [rebuilt, "l"].map(|it| format!("nodes(tail(l)) < nodes({it})"));
    b.law(Law::SizeOfPart, &part);
    b.congruence(&format!("{part}, {whole}"), &format!("~l = {rebuilt}, ~{part}, {whole}"));
    let falls = below(&["nodes(tail(l))"], &["nodes(l)"]);
    let proof = b.tautology(&format!("(l = Nil() or {falls} and true) and true"));
    let measure = vec![b.function("nodes")];
    b.functions.last_mut().unwrap().termination = Some(Termination { measure, proof });
    let unfolded = "length(l) = if l = Nil() then 0 else 1 + length(tail(l)) fi";
    b.lemma(Unfolding, unfolded);
    b.conclude(unfolded);
    b
}

#[test]
fn a_size_is_a_measure() {
    accepts(&length());
}

#[test]
fn datatypes_may_be_built_of_each_other_in_any_order() {
    let items = "datatype Tree = Node(item: T, children: Forest) with size tree_size;
        datatype Forest = Grove(tree: Tree, rest: Forest) | Bare() with size forest_size;
        datatype T with size weight;";
    accepts(&Builder::new("PR+", items));
}

#[test]
fn only_the_function_of_a_datatype_may_be_its_own_application() {
    let mut b = Builder::new("PR+", LIST);
    b.lemma(Unfolding, "head(Nil()) = head(Nil())");
    accepts(&b);
    let b = Builder::new("PR+", &format!("function h(x): int := h(x); {LIST}"));
    rejects(&b, Place::Function(0), "needs a measure");
}

#[test]
fn the_function_of_a_datatype_has_no_definition() {
    for body in ["-1", "nodes(l) + -1"] {
        let mut b = Builder::new("PR+", LIST);
        let (size, parameters, term) = (b.function("nodes"), vec![b.variable("l")], b.term(body));
        let function = &mut b.functions[size.index()];
        (function.parameters, function.body) = (parameters, term);
        let equation = format!("nodes(l) = {body}");
        b.lemma(Unfolding, &equation);
        b.law(Law::SizeSign, "0 <= nodes(l)");
        b.arithmetic(&[1, i32::from(body == "-1")], &format!("~{equation}, ~0 <= nodes(l)"));
        b.conclude("false");
        rejects(&b, FIRST, "must be its own application");
    }
    // Another function at the parameter, and the function itself at something else.
    for body in ["head(l)", "nodes(tail(l))"] {
        let mut b = Builder::new("PR+", LIST);
        let (size, parameters, term) = (b.function("nodes"), vec![b.variable("l")], b.term(body));
        let function = &mut b.functions[size.index()];
        (function.parameters, function.body) = (parameters, term);
        rejects(&b, FIRST, "must be its own application");
    }
}

#[test]
fn a_function_has_one_role() {
    const ONE_ROLE: &str = "only one role";
    let mut b = Builder::new("PR+", "datatype P = Both(part: int, part: int) with size size;");
    let (pair, part) = ("Both(0, 1)", "part(Both(0, 1))");
    let rebuilt = format!("Both({part}, {part})");
    b.law(Law::Exhaustion, &format!("{pair} = {rebuilt}"));
    b.law(Law::Selection, &format!("{part} = 1"));
    let clause = format!("~{pair} = {rebuilt}, ~{part} = 1, {pair} = Both(1, 1)");
    b.congruence(&format!("{rebuilt}, Both(1, 1)"), &clause);
    b.conclude("Both(0, 1) = Both(1, 1)");
    rejects(&b, FIRST, ONE_ROLE);
    for items in
        ["datatype B = Box(size: int) with size size;", "datatype B = A() | A() with size size;"]
    {
        rejects(&Builder::new("PR+", items), FIRST, ONE_ROLE);
    }
}

#[test]
fn a_constructor_builds_its_own_datatype() {
    let items = "datatype Unit = Only() with size size; datatype Other = Stray() with size other;";
    let mut b = Builder::new("PR+", items);
    b.leave_undefined(b.function("Stray"), &[], Sort::datatype(0));
    b.law(Law::Exhaustion, "Stray() = Only()");
    b.law(Law::Distinctness, "~Stray() = Only()");
    b.conclude("false");
    rejects(&b, Place::Datatype(1), SORTS);
}

#[test]
fn selectors_and_sizes_have_the_sorts_of_their_roles() {
    let (list, int) = (Sort::datatype(0), Sort::INT);
    for (name, domain, result) in [
        ("head", &[list][..], Sort::BOOL),
        ("head", &[int], int),
        ("head", &[list, int], int),
        ("nodes", &[list], Sort::BOOL),
        ("nodes", &[int], int),
        ("nodes", &[], int),
    ] {
        let mut b = Builder::new("PR+", LIST);
        // The old body would no longer be well sorted.
        let function = b.function(name);
        let old = b.functions[function.index()].body;
        b.terms[old.index()] = Term::Null;
        b.leave_undefined(function, domain, result);
        rejects(&b, FIRST, SORTS);
    }
}

#[test]
fn a_datatype_names_only_what_is_there() {
    const MISSING: FunctionId = FunctionId(u32::MAX);
    type Change = fn(&mut Datatype);
    let changes: [(Change, &str); 8] = [
        (|it| it.name = "int".into(), "plain identifier"),
        (|it| it.name = "L = A() with size s; datatype M".into(), "plain identifier"),
        (|it| it.size = MISSING, "no such function"),
        (|it| it.view = Some(MISSING), "no such function"),
        (|it| it.constructors[0].function = MISSING, "no such function"),
        (|it| it.constructors[1].selectors[0] = MISSING, "no such function"),
        (|it| it.constructors[1].selectors.truncate(1), "must have one selector"),
        (|it| it.constructors[0].selectors.push(MISSING), "must have one selector"),
    ];
    for (change, condition) in changes {
        let mut b = Builder::new("PR+", LIST);
        change(b.datatype("L"));
        rejects(&b, FIRST, condition);
    }
}

#[test]
fn a_sort_names_only_declared_datatypes() {
    let (list, missing) = (Sort::datatype(0), Sort::datatype(1));
    let array = |subscript, value| Sort::array(subscript, value).unwrap();
    let mut b = Builder::new("PR+", LIST);
    b.variables[1].sort = array(list, array(list, list));
    accepts(&b);
    // The last has a datatype's zero, but no position above it.
    for sort in [missing, array(missing, list), array(list, missing), Sort(1 << 12)] {
        b.variables[1].sort = sort;
        rejects(&b, Place::Variable(1), "no such sort");
    }
}

#[test]
fn there_are_no_more_datatypes_than_sorts_for_them() {
    let items = String::from_iter((0..1023).map(|n| format!("datatype T{n} with size size{n};")));
    let mut b = Builder::new("PR+", &items);
    accepts(&b);
    let last = b.datatype("T0").clone();
    b.additions().datatypes.push(last);
    rejects(&b, Place::Certificate, "too many datatypes");
}

#[test]
fn the_names_of_datatypes_and_of_their_functions_are_distinct() {
    let items = "datatype A with size a_size; datatype B with size b_size; function h(): int := 0;";
    let mut b = Builder::new("PR+", items);
    b.conclude("true or h() = 0 or (forall i: A :: forall j: B :: true)");
    accepts(&b);
    let [mut datatypes, mut sizes, mut functions] = [b.clone(), b.clone(), b];
    datatypes.datatype("B").name = "A".into();
    sizes.functions[1].name = "a_size".into();
    functions.functions[2].name = "a_size".into();
    for twice in [datatypes, sizes, functions] {
        rejects(&twice, Place::Certificate, "must be distinct");
    }
}

/// Cantor's diagonal: the array that differs from each `at(d)` at `d` cannot be one of them.
#[test]
fn a_constructor_takes_no_array() {
    let mut b = Builder::new("PR+", "datatype D = Table(at: D -> int) with size size;");
    let diagonal = "(lambda d: D :: at(d)[d] + 1)";
    let table = format!("Table({diagonal})");
    let (stored, computed) = (format!("at({table})[{table}]"), format!("{diagonal}[{table}]"));
    let (selection, beta) =
        (format!("at({table}) = {diagonal}"), format!("{computed} = {stored} + 1"));
    b.law(Law::Selection, &selection);
    b.lemma(Beta, &beta);
    b.congruence(
        &format!("{stored}, {computed}"),
        &format!("~{selection}, ~{beta}, {stored} = {stored} + 1"),
    );
    b.arithmetic(&[-1], &format!("~{stored} = {stored} + 1"));
    b.conclude("false");
    rejects(&b, FIRST, "may take no array");
}

/// By induction, every value of a datatype with no base case has a size above every number.
#[test]
fn a_datatype_has_a_value() {
    let mut b = Builder::new("PR+", "datatype E = Wrap(inner: E) with size size; var w: E;");
    let all = |n: &str| format!("(forall i: E :: {n} <= size(i))");
    let hypothesis = format!("(forall j: int :: j < n and 0 <= n ==> {})", all("j"));
    let (wrapped, smaller) = ("size(Wrap(inner(w)))", "size(inner(w))");
    b.law(Law::Exhaustion, "w = Wrap(inner(w))");
    b.law(Law::SizeSign, "0 <= size(w)");
    b.law(Law::SizeOfPart, &format!("{smaller} < {wrapped}"));
    b.congruence(
        &format!("size(w), {wrapped}"),
        &format!("~w = Wrap(inner(w)), size(w) = {wrapped}"),
    );
    b.arithmetic(&[1], "n - 1 < n");
    b.arithmetic(&[1, 1, 1], "0 <= n, ~0 <= size(w), n <= size(w)");
    b.instance("n - 1", &format!("~{hypothesis}, n - 1 < n and 0 <= n ==> {}", all("n - 1")));
    b.instance("inner(w)", &format!("~{}, n - 1 <= {smaller}", all("n - 1")));
    let clause =
        format!("~n - 1 <= {smaller}, ~{smaller} < {wrapped}, ~size(w) = {wrapped}, n <= size(w)");
    b.arithmetic(&[1, 1, -1, 1], &clause);
    let step = b.tautology(&format!("n <= size(w), ~{hypothesis}"));
    let rule = Generalisation(step, b.term_list("w").into());
    b.lemma(rule, &format!("{}, ~{hypothesis}", all("n")));
    let step = b.tautology(&format!("{hypothesis} ==> {}", all("n")));
    let (steps, every) = (
        format!("(forall n: int :: {hypothesis} ==> {})", all("n")),
        format!("(forall n: int :: {})", all("n")),
    );
    let rule = Generalisation(step, b.term_list("n").into());
    b.lemma(rule, &steps);
    b.lemma(Induction(1), &format!("~{steps}, {every}"));
    b.instance("size(w) + 1, w", &format!("~{every}, size(w) + 1 <= size(w)"));
    b.arithmetic(&[1], "~size(w) + 1 <= size(w)");
    b.conclude("false");
    rejects(&b, Place::Certificate, NO_VALUE);

    let items = "datatype A = MakeA(in_a: B, count: int) with size a_size;
        datatype B = MakeB(in_b: A) with size b_size; datatype C = MakeC() with size c_size;";
    rejects(&Builder::new("PR+", items), Place::Certificate, NO_VALUE);
}

/// The datatype `Q` becomes a quotient by the function `view`, wherever that stands.
fn quotient(items: &str) -> Builder {
    let mut b = Builder::new("PR+", items);
    b.datatype("Q").view = Some(b.function("view"));
    b
}

#[test]
fn a_quotient_has_one_constructor_of_the_one_parameter_of_its_view() {
    for (parameters, constructors) in [
        ("x", ""),
        ("x", "= A(in_a: int) | B(in_b: int)"),
        ("x", "= A(in_a: bool)"),
        ("x", "= A()"),
        ("", "= A()"),
        ("x, y", "= A(in_a: int)"),
        ("x, y", "= A(in_a: int, more: int)"),
    ] {
        let items = format!(
            "function view({parameters}): int := 0; datatype Q {constructors} with size size;"
        );
        rejects(&quotient(&items), FIRST, "a quotient must have one constructor");
    }
}

/// The liar: a view that tells 0 from 1 exactly if their classes are equal.
#[test]
fn a_view_cannot_ask_which_classes_are_equal() {
    let (same, alike) = ("Class(0) = Class(1)", "view(0) = view(1)");
    let value = |at: &str| format!("if {same} then {at} else 0 fi");
    let items = format!(
        "datatype Q = Class(member: int) with size size; function view(x): int := {};",
        value("x")
    );
    let mut b = quotient(&items);
    let law = b.law(Law::Quotient, &format!("{same} <==> {alike}"));
    let [law, meaning] = [Premise::Step(law), Premise::Connective(b.logic[0].clause[0].term())];
    let [zero, one] = ["0", "1"].map(|at| format!("view({at}) = {}", value(at)));
    let mut known = Vec::from_iter([&zero, &one].map(|it| Premise::Step(b.lemma(Unfolding, it))));
    known.extend([law, Premise::Step(b.arithmetic(&[-1], "~0 = 1"))]);
    let mut case = |schema, guard: &str, at_one: &str, ending: &str| {
        let values = [format!("{} = 0", value("0")), format!("{} = {at_one}", value("1"))];
        let mut steps = Vec::from_iter(
            values.iter().map(|it| b.lemma(LogicRule::Schema(schema), &format!("{guard}, {it}"))),
        );
        steps.push(
            b.congruence("", &format!("~{zero}, ~{one}, ~{}, ~{}, {ending}", values[0], values[1])),
        );
        let premises = known.iter().copied().chain(steps.into_iter().map(Premise::Step));
        Premise::Step(b.lemma(LogicRule::Resolution(premises.chain([meaning]).collect()), guard))
    };
    let cases = vec![
        case(Schema::Then, &format!("~{same}"), "1", &format!("~{alike}, 0 = 1")),
        case(Schema::Else, same, "0", alike),
    ];
    let absurd = b.lemma(LogicRule::Resolution(cases), "");
    let skip = b.step(Rule::Skip, "{true} skip {true}");
    let step = b.step(Rule::Consequence(None, skip, Some(absurd)), "{true} skip {false}");
    b.claim(step);
    rejects(&b, FIRST, NOT_BLIND);
}

#[test]
fn no_function_up_to_a_view_mentions_the_quotient_or_a_later_datatype() {
    let datatypes = "datatype Q = Class(member: int) with size size;
        datatype Later = Wrap(class: Q) with size later;";
    for functions in [
        "function view(x): bool := forall i: Q :: forall j: Q :: i = j;",
        "function view(x): bool := forall i: Later :: forall j: Later :: i = j;",
        "function view(x): bool := forall i: Q -> int :: forall j: Q -> int :: i = j;",
        "function view(x): bool := exists i: Q :: true;",
        "function one(): bool := forall i: Q :: forall j: Q :: i = j; function view(x): bool := one();",
        "function unused(w): int := 0; function view(x): int := 0;",
    ] {
        rejects(&quotient(&format!("var w: Q; {functions} {datatypes}")), FIRST, NOT_BLIND);
    }
    let functions = "function view(x): int := 0; function one(): bool := exists i: Q :: true;";
    let mut b = quotient(&format!("{functions} {datatypes}"));
    accepts(&b);
    b.functions[1].group = b.functions[0].group;
    rejects(&b, FIRST, NOT_BLIND);
    // The constructor would be a view that makes any two classes equal, or none.
    let mut b = Builder::new("PR+", datatypes);
    b.datatype("Q").view = Some(b.function("Class"));
    rejects(&b, FIRST, NOT_BLIND);
}

/// `D` has one value more than `Q`. The view keeps the values of `D` apart if there are two, and
/// merges them otherwise. So `Q` can have neither one value nor more.
#[test]
fn no_datatype_before_a_quotient_is_built_of_it() {
    let few = "forall i: D :: forall j: D :: forall k: D :: i = j or j = k or i = k";
    let items = format!(
        "var d: D; function view(d): D := if {few} then d else choose i: D :: true fi;
         datatype D = Leaf() | Wrap(class: Q) with size size;
         datatype Q = Class(member: D) with size rank;"
    );
    rejects(&quotient(&items), Place::Datatype(1), "built only of each other");
}

#[test]
fn a_quotient_may_be_a_part_and_may_be_divided_again() {
    let items = "function odd(x): bool := x mod 2 = 1;
        datatype P = Class(member: int) up to odd with size rank;
        datatype L = Nil() | Cons(head: P, tail: L) with size nodes; var l: L;
        function first(l): P -> bool := lambda i: P :: i = head(l);
        datatype Q = Start(list: L) up to first with size starts;";
    accepts(&Builder::new("PR+", items));
}
