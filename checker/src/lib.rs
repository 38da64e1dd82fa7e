//! The trusted checker of Hoarstone certificates.
