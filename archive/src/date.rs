//! The date of a signed record. It is only the signer's word.

use jiff::Timestamp;
use std::{fmt, str::FromStr};

/// A time in whole seconds, written as `2030-12-31T23:59:59Z`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Date(Timestamp);

impl Date {
    pub fn now() -> Date {
        Date::whole(Timestamp::now())
    }

    fn whole(time: Timestamp) -> Date {
        Date(Timestamp::from_second(time.as_second()).unwrap_or(time))
    }

    pub(crate) fn seconds(self) -> i64 {
        self.0.as_second()
    }
}

/// Reads a time with its zone, or a day, which begins at midnight in UTC.
impl FromStr for Date {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Date, Self::Err> {
        let time = text.parse().or_else(|_| format!("{text}T00:00:00Z").parse());
        time.map(Date::whole).map_err(|_| "write a date as 2030-12-31 or 2030-12-31T23:59:59Z")
    }
}

impl fmt::Display for Date {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        self.0.fmt(f)
    }
}
