//! Small helps in the wording of messages.

/// The candidate that differs least from what was written, if a slip of the hand explains it.
pub fn closest<'a>(
    written: &str,
    candidates: impl IntoIterator<Item = &'a str>,
) -> Option<&'a str> {
    const LONGEST: usize = 100;
    let lower = written.to_lowercase();
    let slips = (written.chars().count() / 3).min(3);
    let alike = |name: &&str| {
        *name != written && name.len() <= LONGEST && name.len().abs_diff(written.len()) <= slips
    };
    let distance = |name: &'a str| (strsim::osa_distance(&lower, &name.to_lowercase()), name);
    let (distance, name) = candidates.into_iter().filter(alike).map(distance).min()?;
    (distance <= slips).then_some(name)
}

/// "1 argument", "2 arguments".
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
