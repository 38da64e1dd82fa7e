//! A proof-producing first-order prover for Hoarstone side conditions.
