//! A directory of checked Hoarstone certificates and signed audits.
