//! Dates as archivists, registers and OpenStreetMap write them.

use super::{Error, Result, Window, YEARS, Year};

/// How many years "c. 1850" reaches to either side.
const CIRCA: Year = 5;

/// How month names begin in English, German, Dutch, French, Spanish and Italian.
const MONTHS: &[&str] = &[
    "jan", "jän", "ene", "gen", "feb", "fév", "fev", "mar", "mär", "mrz", "maa", "mrt", "apr", "avr", "abr", "may",
    "mai", "mei", "mag", "jun", "jui", "giu", "jul", "lug", "aug", "aoû", "aou", "ago", "sep", "set", "oct", "okt",
    "ott", "nov", "dec", "dez", "déc", "dic",
];

/// Reads an exact or fuzzy date as the years that it allows.
///
/// Only the year matters, so `01/02/1875` is not ambiguous. A year of two
/// digits in a full date is, and is refused.
pub fn parse_date(text: &str) -> Result<Window> {
    let window = match text.parse() {
        Ok(year) => Some(Window::exactly(year)),
        Err(_) => {
            let words: Vec<_> = text.split_whitespace().collect();
            window(&words.join(" ").to_lowercase().replace(['–', '—', '−'], "-"))
        }
    };
    let Some(window) = window else {
        return Err(Error::new(format!("cannot read the date \"{text}\"")).remedy(
            "Write the year in full, as in 1875, 1875-06-01, 1.6.1875, c. 1850, 1890s, late C19, \
             before 1900, after 1900 or 1975..1990.",
        ));
    };
    if window.earliest.into_iter().chain(window.latest).any(|year| !YEARS.contains(&year)) {
        let (first, last) = YEARS.into_inner();
        return Err(Error::new(format!("the date \"{text}\" is not between {first} and {last}"))
            .remedy("Correct it, or leave it empty if it stands for \"unknown\"."));
    }
    if window.intersection(window).is_none() {
        return Err(
            Error::new(format!("the date \"{text}\" ends before it starts")).remedy("Put the earlier year first.")
        );
    }
    Ok(window)
}

fn window(text: &str) -> Option<Window> {
    let text = text.trim_start_matches('[').trim_end_matches(']');
    if let Some(rest) = after_any(text, &["before ", "<"]) {
        // "before 1905..1908" is before an event in those years, so the far end decides.
        return Some(Window { earliest: None, latest: Some(range(rest)?.latest? - 1) });
    }
    if let Some(rest) = after_any(text, &["after ", ">"]) {
        return Some(Window { earliest: Some(range(rest)?.earliest? + 1), latest: None });
    }
    if let Some(rest) = after_any(text, &["by "]) {
        return Some(Window { earliest: None, latest: range(rest)?.latest });
    }
    range(after_any(text, &["between ", "from "]).unwrap_or(text))
}

fn range(text: &str) -> Option<Window> {
    if let Some(window) = approximate(text) {
        return Some(window);
    }
    ["..", " to ", " and ", "/", "-"].iter().find_map(|separator| {
        text.match_indices(separator).find_map(|(at, _)| {
            let (from, to) = (text[..at].trim(), text[at + separator.len()..].trim());
            let open = |side: &str| matches!(*separator, ".." | "/") && matches!(side, "" | "..");
            match (open(from), open(to)) {
                (true, true) => None,
                (true, false) => Some(Window { earliest: None, latest: approximate(to)?.latest }),
                (false, true) => Some(Window { earliest: approximate(from)?.earliest, latest: None }),
                (false, false) => closed_range(from, to),
            }
        })
    })
}

fn closed_range(from: &str, to: &str) -> Option<Window> {
    let earliest = approximate(from)?.earliest?;
    let latest = match digits(to) {
        // "1975-90"
        Some(short) if to.len() == 2 && earliest >= 1000 => earliest - earliest % 100 + short,
        // "1/6" and "6-75" are pieces of a date, not years of antiquity.
        Some(_) if to.len() < 3 || from.len() < 3 => return None,
        _ if from.len() < 3 => return None,
        _ => approximate(to)?.latest?,
    };
    Some(Window::between(earliest, latest))
}

fn approximate(text: &str) -> Option<Window> {
    if let Some((earliest, latest)) = period(text) {
        return Some(Window::between(earliest, latest));
    }
    let core = after_any(text, &["circa", "ca.", "ca", "c.", "c", "about ", "around ", "~"])
        .or_else(|| text.strip_suffix(['~', '?', '%']))?;
    let (earliest, latest) = period(core)?;
    Some(Window::between(earliest - CIRCA, latest + CIRCA))
}

fn period(text: &str) -> Option<(Year, Year)> {
    for (third, word) in (0..).zip(["early", "mid", "late"]) {
        if let Some(rest) = text.strip_prefix(word) {
            let (first, last) = whole_period(rest.trim_start_matches([' ', '-']))?;
            let years = last - first + 1;
            return Some((first + years * third / 3, first + (years * (third + 1) + 2) / 3 - 1));
        }
    }
    whole_period(text)
}

fn whole_period(text: &str) -> Option<(Year, Year)> {
    if let Some(century) = century(text) {
        return Some((century * 100 - 99, century * 100));
    }
    if let Some(decade) = text.strip_suffix("'s").or(text.strip_suffix('s')).and_then(digits) {
        return (decade >= 100 && decade % 10 == 0).then_some((decade, decade + 9));
    }
    if text.len() == 4 && text.ends_with('x') {
        let stem = text.trim_end_matches('x');
        let years = Year::pow(10, 4 - stem.len() as u32);
        return digits(stem).map(|stem| (stem * years, (stem + 1) * years - 1));
    }
    year(text).map(|year| (year, year))
}

fn century(text: &str) -> Option<Year> {
    let ordinal = || {
        let ordinal = text.strip_suffix("century").or(text.strip_suffix("c."))?.trim_end_matches([' ', '-']);
        ["st", "nd", "rd", "th"].iter().find_map(|ending| ordinal.strip_suffix(ending))
    };
    text.strip_prefix('c').or_else(ordinal).filter(|number| number.len() <= 2).and_then(digits)
}

fn year(text: &str) -> Option<Year> {
    if let Some(before_christ) = text.strip_suffix("bce").or(text.strip_suffix("bc")) {
        return digits(before_christ.trim()).map(|year| 1 - year);
    }
    if let Some(negative) = text.strip_prefix('-') {
        return year(negative).map(|year| -year);
    }
    // Spreadsheets and real-valued fields write whole years with a zero fraction.
    let whole = match text.split_once(['.', ',']) {
        Some((whole, fraction)) if !fraction.is_empty() && fraction.bytes().all(|digit| digit == b'0') => whole,
        _ => text.trim_start_matches("ad ").trim_end_matches(" ad"),
    };
    digits(whole).or_else(|| calendar_year(text))
}

/// The one four-digit number of a date whose other parts are a month and a day.
fn calendar_year(text: &str) -> Option<Year> {
    let date = match text.find(':') {
        Some(colon) => text[..colon].rsplit_once([' ', 't'])?.0,
        None => text,
    };
    let parts: Vec<_> =
        date.split([' ', '-', '/', '.', ',']).filter(|part| !matches!(*part, "" | "of" | "de")).collect();
    let (years, rest): (Vec<&str>, Vec<&str>) =
        parts.iter().partition(|part| part.len() == 4 && digits(part).is_some());
    let number = |part: &str| digits(part.trim_end_matches(['s', 't', 'n', 'd', 'r', 'h', 'e']));
    let is_day = |part: &str| number(part).is_some_and(|day| (1..=31).contains(&day));
    let is_month = |part: &str| {
        digits(part).is_some_and(|month| (1..=12).contains(&month)) || MONTHS.iter().any(|name| part.starts_with(name))
    };
    let sound = match rest[..] {
        [month] => is_month(month),
        [one, other] => is_month(one) && is_day(other) || is_day(one) && is_month(other),
        _ => false,
    };
    match years[..] {
        [year] if sound && !date.contains("..") => digits(year),
        _ => None,
    }
}

fn digits(text: &str) -> Option<Year> {
    let plain = text.len() <= 6 && text.bytes().all(|byte| byte.is_ascii_digit());
    plain.then(|| text.parse().ok())?
}

fn after_any<'a>(text: &'a str, prefixes: &[&str]) -> Option<&'a str> {
    prefixes.iter().find_map(|prefix| text.strip_prefix(prefix)).map(str::trim_start)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exact_dates_give_their_year() {
        for text in [
            "1875",
            " 1875 ",
            "1875.0",
            "1875,00",
            "1875-06",
            "1875-06-01",
            "1.6.1875",
            "06/30/1875",
            "1875/06/01",
            "June 1875",
            "1st June 1875",
            "June 1, 1875",
            "1-Jun-1875",
            "3. März 1875",
            "1875-06-01T00:00:00Z",
            "1875/06/01 12:00:00+00",
            "AD 1875",
        ] {
            assert_eq!(parse_date(text).unwrap(), Window::exactly(1875), "{text}");
        }
        assert_eq!(parse_date("480 BC").unwrap(), Window::exactly(-479));
    }

    #[test]
    fn fuzzy_dates_give_their_window() {
        for (texts, earliest, latest) in [
            (&["c. 1850", "~1850", "ca 1850", "c1850", "1850~", "Circa 1850"][..], Some(1845), Some(1855)),
            (&["1890s", "189X", "1890's"], Some(1890), Some(1899)),
            (&["C18", "18th century"], Some(1701), Some(1800)),
            (&["18XX"], Some(1800), Some(1899)),
            (&["late C19", "late 19th century"], Some(1867), Some(1900)),
            (&["early 1890s"], Some(1890), Some(1893)),
            (&["before 1900", "../1899", "by 1899", "before 1895..1900"], None, Some(1899)),
            (&["after 1900", "1901/..", "1901.."], Some(1901), None),
            (
                &[
                    "1975..1990",
                    "1975-1990",
                    "1975/1990",
                    "1975 – 1990",
                    "1975-90",
                    "1975-03-01/1990-02",
                    "[1975..1990]",
                ],
                Some(1975),
                Some(1990),
            ),
        ] {
            for text in texts {
                assert_eq!(parse_date(text).unwrap(), Window { earliest, latest }, "{text}");
            }
        }
    }

    #[test]
    fn doubtful_dates_are_refused() {
        for text in
            ["", "soon", "1.6.75", "1/6/75", "6-75", "Jun-75", "1990..1975", "9999", "27395", "1875-13-40", ".."]
        {
            assert!(parse_date(text).is_err(), "{text}: {:?}", parse_date(text));
        }
    }
}
