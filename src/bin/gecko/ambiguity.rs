//! Warns of the places at which a text has more than one reading.

use std::ops::Range;

use crate::diagnostic::{Diagnostic, Reporter};

/// The most places to show.
const MOST_SHOWN: usize = 5;

pub fn warn(places: &[Range<usize>], mut reporter: Reporter, help: Option<&str>) {
    let Some((last, others)) = places[..places.len().min(MOST_SHOWN)].split_last() else { return };
    let warning =
        |place: &Range<usize>| Diagnostic::warning("this text has more than one reading").at(Some(place.clone()));
    others.iter().for_each(|place| reporter.report(warning(place)));
    let total = match places.len() {
        1 => None,
        count @ ..=MOST_SHOWN => Some(format!("the input is ambiguous in {count} places")),
        count => Some(format!("the input is ambiguous in {count} places, of which these are the first {MOST_SHOWN}")),
    };
    let last = total.into_iter().fold(warning(last), Diagnostic::note);
    reporter.report(help.into_iter().fold(last, Diagnostic::help));
}
