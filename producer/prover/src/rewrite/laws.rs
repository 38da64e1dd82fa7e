//! Which rewrite lemmas say that a function is associative, or commutative.
//!
//! As rules, such lemmas would fill the e-graph with every order and grouping of the operands. So
//! they are taken out of the rules, and the function is kept in a normal form instead. It may have
//! further parameters, such as the modulus in `add(x, y, m)` or the state that it reads.

use super::graph::Graph;
use crate::Rewrite;
use crate::tuning::MOST_OPERANDS;
use hoarstone_format::{FunctionId, Operator, Quantifier, Term, TermId};
use hoarstone_terms::Terms;
use smallvec::SmallVec;

/// A lemma without `requires`.
#[derive(Clone, Debug)]
pub struct Identity {
    pub lemma: Rewrite,
    /// For each operand and then each parameter, which quantifier binds it, from the outermost.
    pub positions: Vec<usize>,
}

/// What is proved of an associative function.
#[derive(Clone, Debug)]
struct Law {
    function: FunctionId,
    /// Which two arguments are the operands.
    places: [usize; 2],
    /// `f(f(x, y), z) = f(x, f(y, z))`, in either direction.
    associativity: Identity,
    /// `f(x, y) = f(y, x)`.
    commutativity: Option<Identity>,
}

#[derive(Clone, Debug, Default)]
pub struct Laws(Vec<Law>);

/// A function with values for all its arguments but two.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Operation {
    pub function: FunctionId,
    places: [usize; 2],
    pub parameters: SmallVec<[TermId; 2]>,
    pub commutes: bool,
}

impl Laws {
    pub fn among(terms: &Terms, lemmas: &[Rewrite]) -> Laws {
        let mut laws = Laws::default();
        for mut law in
            lemmas.iter().filter(|it| !it.is_law).filter_map(|&it| associativity(terms, it))
        {
            if laws.of(law.function).is_none() {
                law.commutativity = lemmas.iter().find_map(|&it| commutativity(terms, it, &law));
                laws.0.push(law);
            }
        }
        laws
    }

    pub fn functions(&self) -> impl Iterator<Item = FunctionId> {
        self.0.iter().map(|law| law.function)
    }

    fn of(&self, function: FunctionId) -> Option<&Law> {
        self.0.iter().find(|law| law.function == function)
    }

    /// The associative operation that the term applies.
    pub fn at(&self, terms: &Terms, term: TermId) -> Option<Operation> {
        let Term::Apply(function, _) = terms[term] else { return None };
        let law = self.of(function)?;
        Operation::at(terms, term, law.places, law.commutativity.is_some())
    }

    /// The lemmas by which an operation is associative, and commutative.
    pub fn identities(&self, operation: &Operation) -> (&Identity, Option<&Identity>) {
        let law = self.of(operation.function).expect("an operation comes from a law");
        (&law.associativity, law.commutativity.as_ref())
    }

    /// Whether the lemma only regroups operands, so that the normal form makes it needless.
    pub fn cover(&self, terms: &Terms, lemma: Rewrite) -> bool {
        let Some((_, sides)) = equation(terms, lemma) else { return false };
        self.at(terms, sides[0]).is_some_and(|operation| {
            let [left, right] = sides.map(|side| {
                let mut operands = operation.operands(terms, side);
                if operation.commutes {
                    operands.sort_unstable();
                }
                operands
            });
            left == right
        })
    }
}

impl Operation {
    fn at(terms: &Terms, term: TermId, places: [usize; 2], commutes: bool) -> Option<Operation> {
        let Term::Apply(function, ref arguments) = terms[term] else { return None };
        Some(Operation {
            function,
            places,
            parameters: parameters(arguments, places).collect(),
            commutes,
        })
    }

    /// The two operands, if the term applies this operation.
    pub fn split(&self, terms: &Terms, term: TermId) -> Option<[TermId; 2]> {
        let Term::Apply(function, ref arguments) = terms[term] else { return None };
        let is_own = function == self.function
            && parameters(arguments, self.places).eq(self.parameters.iter().copied());
        is_own.then(|| self.places.map(|place| arguments[place]))
    }

    /// The same, with the simplest term of its class for each parameter.
    pub fn simplified(mut self, graph: &Graph) -> Operation {
        self.parameters.iter_mut().for_each(|parameter| *parameter = graph.simplest(*parameter));
        self
    }

    /// As [`Operation::split`], where the parameters need only be in the same classes.
    pub fn split_member(&self, terms: &Terms, graph: &Graph, term: TermId) -> Option<[TermId; 2]> {
        let own = Operation::at(terms, term, self.places, self.commutes)?;
        let are_equal =
            own.parameters.iter().zip(&self.parameters).all(|(&a, &b)| graph.are_equal(a, b));
        (own.function == self.function && are_equal).then(|| own.split(terms, term))?
    }

    pub fn apply(&self, terms: &mut Terms, operands: [TermId; 2]) -> TermId {
        let mut arguments = SmallVec::<[_; 4]>::from_slice(&self.parameters);
        self.places
            .into_iter()
            .zip(operands)
            .for_each(|(at, operand)| arguments.insert(at, operand));
        terms.apply(self.function, &arguments)
    }

    /// The operands of a tree of applications, from left to right.
    pub fn operands(&self, terms: &Terms, term: TermId) -> Vec<TermId> {
        let (mut operands, mut pending) = (Vec::new(), vec![term]);
        while let Some(term) = pending.pop() {
            match self.split(terms, term) {
                Some([left, right]) => pending.extend([right, left]),
                None => operands.push(term),
            }
        }
        operands
    }

    /// Whether there are few enough operands to list. Shared subterms can hide exponentially many.
    pub fn is_short(&self, terms: &Terms, term: TermId) -> bool {
        let mut pending = vec![term];
        for _ in 0..4 * MOST_OPERANDS {
            let Some(term) = pending.pop() else { return true };
            pending.extend(self.split(terms, term).into_iter().flatten());
        }
        false
    }

    /// A balanced tree of applications over at least one operand.
    pub fn group(&self, terms: &mut Terms, operands: &[TermId]) -> TermId {
        if let [only] = *operands {
            return only;
        }
        let (left, right) = operands.split_at(operands.len() / 2);
        let halves = [left, right].map(|half| self.group(terms, half));
        self.apply(terms, halves)
    }
}

fn parameters(arguments: &[TermId], places: [usize; 2]) -> impl Iterator<Item = TermId> {
    (0..arguments.len()).filter(move |at| !places.contains(at)).map(|at| arguments[at])
}

/// The number of variables and the two sides of a lemma that has no `requires`.
fn equation(terms: &Terms, lemma: Rewrite) -> Option<(usize, [TermId; 2])> {
    let (mut variables, mut body) = (0, lemma.formula);
    while let Term::Quantified(Quantifier::Forall, _, inner) = terms[body] {
        (variables, body) = (variables + 1, inner);
    }
    Some((variables, terms.as_binary(Operator::Equal, body)?))
}

/// The identity, if the operands and parameters are all the lemma's variables, each once.
fn identity(
    terms: &Terms,
    lemma: Rewrite,
    operation: &Operation,
    operands: &[TermId],
) -> Option<Identity> {
    let (variables, _) = equation(terms, lemma)?;
    let position = |&argument: &TermId| match terms[argument] {
        Term::Bound(index, _) => Some(variables - 1 - index as usize),
        _ => None,
    };
    let positions: Vec<_> =
        operands.iter().chain(&operation.parameters).map(position).collect::<Option<_>>()?;
    let is_each = positions.len() == variables && (0..variables).all(|at| positions.contains(&at));
    is_each.then_some(Identity { lemma, positions })
}

fn associativity(terms: &Terms, lemma: Rewrite) -> Option<Law> {
    let (_, [first, second]) = equation(terms, lemma)?;
    let law = |[to_left, to_right]: [TermId; 2], places| {
        let operation = Operation::at(terms, to_left, places, false)?;
        let split = |term| operation.split(terms, term);
        let ([inner, z], [head, tail]) = (split(to_left)?, split(to_right)?);
        let [x, y] = split(inner)?;
        (head == x && split(tail)? == [y, z]).then_some(())?;
        let associativity = identity(terms, lemma, &operation, &[x, y, z])?;
        Some(Law { function: operation.function, places, associativity, commutativity: None })
    };
    [[first, second], [second, first]].into_iter().find_map(|sides| {
        let arity = terms[sides[0]].operands().len();
        (0..arity).find_map(|right| (0..right).find_map(|left| law(sides, [left, right])))
    })
}

fn commutativity(terms: &Terms, lemma: Rewrite, law: &Law) -> Option<Identity> {
    let (_, [left, right]) = equation(terms, lemma)?;
    let operation =
        Operation::at(terms, left, law.places, true).filter(|it| it.function == law.function)?;
    let [x, y] = operation.split(terms, left)?;
    (operation.split(terms, right)? == [y, x]).then_some(())?;
    identity(terms, lemma, &operation, &[x, y])
}
