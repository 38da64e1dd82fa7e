//! Builds Hoare derivations and certificates for Hoarstone core programs.
