//! Theories: what the engine does not know about its terms, told to it one lemma at a time.
//!
//! The engine finds a model in which, say, `a[i := 1][i]` is 0. The theory of arrays *checks* the
//! model and proposes a *repair*: "apply read over write to this store and this index". If the
//! round takes the proposal, the engine undoes its decisions, and the theory turns the repair into
//! [`Lemma`]s. There are two steps because many proposals are never taken, and their terms are then
//! never built.
//!
//! To add a theory, implement [`Theory`] in a module here, and list it at the end of this file.

mod arrays;
mod collections;
mod combination;
mod connected;
mod datatypes;
mod definitions;
mod integers;
mod products;
mod shapes;
mod sums;

pub use datatypes::meaning;
pub use products::exact_quotients;

use crate::engine::{Engine, Item, Lemma, Node};
use crate::instantiate::Quantifiers;
use crate::{Effort, Problem, relevance::Relevant, valuation::Tables};
use arrays::Arrays;
use collections::Collections;
use combination::Combination;
use datatypes::Datatypes;
use definitions::Definitions;
use integers::Integers;
use products::Products;
use sums::Sums;

/// A theory owns its state, reads the engine's, and changes what the engine believes only by the
/// lemmas that it returns.
pub trait Theory {
    /// What it takes to build some lemmas later.
    type Repair;

    fn new(problem: &Problem) -> Self;

    /// Called for each model, first of all. If `widely`, the narrow search for lemmas has failed.
    fn start_round(&mut self, _engine: &Engine, _widely: bool) {}

    /// Called for each relevant node, to add what the theory knows to be relevant with it.
    fn follow(&mut self, _engine: &Engine, _node: Node, _relevant: &mut Vec<Item>) {}

    /// Proposes repairs of the model, of the kind that the stage asks for.
    ///
    /// The model's decisions are still in force, so this may build terms but must not encode any.
    fn check(
        &mut self,
        stage: Stage,
        round: &Round,
        engine: &mut Engine,
    ) -> Proposals<Self::Repair>;

    /// Called now and then while the search is slow, to propose lemmas that would save it cases.
    ///
    /// There is no model. This may undo the engine's decisions, and then encode terms.
    fn shortcuts(&mut self, _engine: &mut Engine) -> Proposals<Self::Repair> {
        Vec::new()
    }

    /// The lemmas of a repair. No decision is in force, so this may encode terms.
    fn lemmas(&mut self, repair: Self::Repair, engine: &mut Engine) -> Vec<Lemma>;

    /// Whether a wide search for lemmas could find more than a narrow one.
    fn can_widen(&self) -> bool {
        false
    }

    /// Whether a model for which it proposes nothing is truly a model of this theory.
    fn is_exact(&self, _round: &Round) -> bool {
        true
    }

    /// What it has spent most on, with a weight for comparing that with other theories.
    fn effort(&self, _engine: &Engine) -> Option<(u64, Effort)> {
        None
    }
}

/// The kinds of repair, in the order in which a round asks for them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// The lemmas that relevant terms and atoms always need. They are finitely many.
    Expand,
    /// Case splits that rule out fractional values.
    Branch,
    /// Equations on which arithmetic and congruence closure disagree.
    Combine,
    /// Lemmas that bring new terms, and so may lead to others without end.
    Derive,
    /// Lemmas that bring an approximation closer, as those about products do.
    Refine,
    /// Equations that nothing implies so far, but that would change the model if they held.
    Compare,
    /// Like `Derive`, but with no term of the model to suggest them.
    Guess,
}

/// What is known of the model at hand.
pub struct Round {
    pub relevant: Relevant,
    /// Empty before [`Stage::Combine`], since the values are not final until then.
    pub tables: Tables,
    /// Whether some monomial is not worth the product of its factors; known from [`Stage::Derive`].
    pub has_wrong_product: bool,
}

pub struct Proposal<R> {
    pub repair: R,
    /// Cheaper proposals are added first. For `Derive` and `Guess` this is the generation of the new
    /// terms, and a proposal that is too dear waits. For `Expand` it is the distance from the goal.
    pub cost: u32,
    /// Whether it surely rules the model out, so that less certain proposals can wait.
    pub is_urgent: bool,
}

pub type Proposals<R> = Vec<Proposal<R>>;

impl<R> Proposal<R> {
    pub fn new(repair: R, cost: u32) -> Proposal<R> {
        Proposal { repair, cost, is_urgent: false }
    }

    /// Proposals that cost nothing.
    pub fn free(repairs: impl IntoIterator<Item = R>) -> Proposals<R> {
        repairs.into_iter().map(|repair| Proposal::new(repair, 0)).collect()
    }

    fn map<S>(self, wrap: fn(R) -> S) -> Proposal<S> {
        Proposal { repair: wrap(self.repair), cost: self.cost, is_urgent: self.is_urgent }
    }
}

/// Defines [`Theories`], which is one theory made of all the listed ones, and its [`Repair`].
macro_rules! theories {
    ($($field:ident: $theory:ident,)*) => {
        pub struct Theories {
            $($field: $theory,)*
        }

        #[derive(Debug)]
        pub enum Repair {
            $($theory(<$theory as Theory>::Repair),)*
        }

        impl Theory for Theories {
            type Repair = Repair;

            fn new(problem: &Problem) -> Theories {
                Theories { $($field: $theory::new(problem),)* }
            }

            fn start_round(&mut self, engine: &Engine, widely: bool) {
                $(self.$field.start_round(engine, widely);)*
            }

            fn follow(&mut self, engine: &Engine, node: Node, relevant: &mut Vec<Item>) {
                $(self.$field.follow(engine, node, relevant);)*
            }

            fn check(&mut self, stage: Stage, round: &Round, engine: &mut Engine) -> Proposals<Repair> {
                let mut all = Vec::new();
                $(for proposal in self.$field.check(stage, round, engine) {
                    all.push(proposal.map(Repair::$theory));
                })*
                all
            }

            fn shortcuts(&mut self, engine: &mut Engine) -> Proposals<Repair> {
                let mut all = Vec::new();
                $(all.extend(self.$field.shortcuts(engine).into_iter().map(|it| it.map(Repair::$theory)));)*
                all
            }

            fn lemmas(&mut self, repair: Repair, engine: &mut Engine) -> Vec<Lemma> {
                match repair {
                    $(Repair::$theory(repair) => self.$field.lemmas(repair, engine),)*
                }
            }

            fn can_widen(&self) -> bool {
                $(self.$field.can_widen())||*
            }

            fn is_exact(&self, round: &Round) -> bool {
                $(self.$field.is_exact(round))&&*
            }

            fn effort(&self, engine: &Engine) -> Option<(u64, Effort)> {
                let efforts = [$(self.$field.effort(engine),)*];
                efforts.into_iter().flatten().rev().max_by_key(|&(weight, _)| weight)
            }
        }
    };
}

// Within a stage, the theories are asked in this order.
theories! {
    sums: Sums,
    products: Products,
    integers: Integers,
    arrays: Arrays,
    datatypes: Datatypes,
    collections: Collections,
    combination: Combination,
    definitions: Definitions,
    quantifiers: Quantifiers,
}
