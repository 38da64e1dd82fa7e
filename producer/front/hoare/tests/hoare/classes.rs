//! Constructors, interfaces, abstract classes and private members.

use crate::assert_lines;
use hoarstone_front_hoare::Hoare;
use hoarstone_source::Source;
use hoarstone_typed::{Action, FrontEnd, Program, Right, RoutineKind};

const PRELUDE: &str = "
    interface I method m(n: int) returns (r: int) ensures r > n; end
    interface J extends I method k() end
    abstract class A implements I private field f: int; constructor(n: int) begin f := n end end
    class B extends A method m(n: int) returns (r: int) begin r := n + 1 end end
    class D private method hidden() begin skip end constructor() begin hidden() end end";

#[test]
fn members_keep_to_their_rules() {
    assert_lines(
        PRELUDE,
        "method p(a: A, j: J) ensures a.f = 0 begin local i: I := new B(1); i := j; local r := a.m(1); r := j.m(r) end
         class E extends B constructor() begin super(1) end method m(n: int) returns (r: int) begin r := super.m(n) end end
         class E extends D constructor(n: int) begin skip end end method p() begin local d := new D; d := new E(1) end
         class E implements I method m(k: int) returns (q: int) begin skip end end function f(b: B, e: E): seq<I> := [b, e] + [e];
         class E implements I method m(k: int) returns (q: int) begin skip end end datatype P<T> = P(l, r: T); function f(b: B, e: E): P<I> := P(b, e);
         class E extends B constructor() begin skip end end //! must start with `super(...)`
         class E extends B constructor() begin super(1); super(1) end end //! only be the first statement
         class E extends A method m(n: int) returns (r: int) begin r := super.m(n) end end //! has no method `m`
         class E constructor() begin skip end constructor(n: int) begin skip end end //! declared twice
         constructor() begin skip end //! belongs in a class
         method p() begin local b := new B end //! takes 1 argument, not 0
         class E end method p() begin local e := new E(1) end //! has no constructor
         method p() begin local a := new A(1) end //! is abstract
         method p() begin local i := new I end //! is an interface
         class E extends A end //! does not implement `I.m`
         class E extends B implements J end //! does not implement `J.k`
         class E implements I method m(n: bool) returns (r: int) begin skip end end //! changes the signature
         class E implements I method m(ghost n: int) returns (r: int) begin skip end end //! changes the signature
         class E extends I end //! is an interface
         class E implements D end //! not an interface
         interface K extends K end //! inherits from itself
         interface K field g: int; end //! only methods with no body
         class E abstract method z(); end //! only an interface or an abstract class
         method p(a: A) begin a.f := 1 end //! private to `A`
         class E extends B method z() begin f := 1 end end //! private to `A`
         method p(d: D) begin d.hidden() end //! private to `D`
         class E extends D method hidden() begin skip end end //! neither overrides
         class E field next: E; invariant next != null ==> valid(next) end //! depends on itself",
    );
}

fn typed(declarations: &str) -> Program {
    Hoare.read(&Source::new("t", format!("{PRELUDE} {declarations}")).into()).unwrap()
}

/// What the first statement of a routine can run, or what a method with no body can.
fn callees(typed: &Program, title: &str) -> Vec<String> {
    let routine = typed.routines.iter().find(|it| typed.title(it) == title).unwrap();
    let callees = match (&routine.kind, routine.body.first().map(|it| &it.action)) {
        (RoutineKind::Abstract(implementations), _) => implementations.clone(),
        (_, Some(Action::Assign(_, Right::Call(call)))) => {
            call.callees.iter().map(|it| it.routine).collect()
        }
        _ => Vec::new(),
    };
    callees.into_iter().map(|it| typed.title(typed.routine(it))).collect()
}

#[test]
fn a_call_names_all_that_it_can_run() {
    let typed = typed(
        "class C extends B method m(n: int) returns (r: int) begin skip end method root() begin skip end end
         class E method m(n: int) returns (r: int) begin skip end end class F extends E implements I end
         class G extends D constructor() begin skip end end
         method root() begin skip end
         method on_interface(i: I) begin i.m(1) end
         method inherited(i: I) begin i.root() end
         class P method a() begin b() end method b() begin skip end method c() begin b() end end
         class Q extends P method a() begin super.a() end method b() begin skip end method c() begin skip end end",
    );
    assert_eq!(callees(&typed, "I.m"), ["E.m", "C.m", "B.m"]);
    assert_eq!(callees(&typed, "on_interface"), ["I.m"]);
    assert_eq!(callees(&typed, "inherited"), ["C.root", "root"]);
    assert_eq!(callees(&typed, "G.constructor"), ["D.constructor"]);
    assert_eq!(callees(&typed, "Q.a"), ["P.a"]);
    // `P.a` also runs on a `Q`, through `super`, while `P.c` never does.
    assert_eq!(callees(&typed, "P.a"), ["Q.b", "P.b"]);
    assert_eq!(callees(&typed, "P.c"), ["P.b"]);
}
