//! Guesses what a misspelt name was meant to be.

/// A line of help for an unbound `name`. The likeliest `candidates` come first.
pub fn suggestion(name: &str, candidates: &[String]) -> Option<String> {
    nearest(name, candidates).map(|near| format!("did you mean `{near}`?"))
}

fn nearest<'c>(name: &str, candidates: &'c [String]) -> Option<&'c String> {
    // Any short name is near many others.
    let most_edits = (name.chars().count() / 3).min(3);
    let plain = |name: &str| name.to_lowercase().replace('_', "-");
    let sorted = |name: &str| {
        let mut words: Vec<String> = name.split('-').map(str::to_owned).collect();
        words.sort_unstable();
        words
    };
    let (wanted, words) = (plain(name), sorted(name));
    let edits = |other: &str| match sorted(other) == words {
        true => 1,
        false => strsim::osa_distance(&wanted, &plain(other)),
    };
    let others = candidates.iter().filter(|other| *other != name);
    let scored = others.map(|other| (edits(other), other)).filter(|it| it.0 <= most_edits);
    scored.min_by_key(|&(edits, other)| (edits, other.len() != name.len())).map(|it| it.1)
}
