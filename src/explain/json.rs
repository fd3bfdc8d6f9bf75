//! A report as JSON, with a line for each finding. `docs/conflicts.md` lists the fields.

use super::report::{Example, Finding, Involved, Place, Report};
use crate::support::escape::Json;

impl Report {
    /// All of the report, as `{"conflicts": [...], "warnings": [...]}` and a line break.
    pub fn to_json(&self) -> String {
        let [conflicts, warnings] = [&self.conflicts, &self.warnings].map(|findings| {
            let lines: Vec<_> = findings.iter().map(|one| format!("\n  {}", finding(one))).collect();
            lines.join(",") + if lines.is_empty() { "" } else { "\n" }
        });
        format!("{{\"conflicts\": [{conflicts}], \"warnings\": [{warnings}]}}\n")
    }
}

fn array(values: impl Iterator<Item = String>) -> String {
    format!("[{}]", values.collect::<Vec<_>>().join(", "))
}

fn strings(texts: &[String]) -> String {
    array(texts.iter().map(|text| Json(text).to_string()))
}

fn place(place: &Option<Place>) -> String {
    let Some(Place { range, line, column }) = place else {
        return r#""line": null, "column": null, "range": null"#.to_owned();
    };
    format!(r#""line": {line}, "column": {column}, "range": [{}, {}]"#, range.start, range.end)
}

fn example(example: Option<&Example>) -> String {
    let Some(Example { input, is_text, tokens }) = example else {
        return r#""example": null, "is_text": false, "tokens": null"#.to_owned();
    };
    format!(r#""example": {}, "is_text": {is_text}, "tokens": {}"#, Json(input), strings(tokens))
}

fn rule(Involved { action, item, place: at }: &Involved) -> String {
    format!(r#"{{"action": "{action}", "item": {}, {}}}"#, Json(item), place(at))
}

fn finding(finding: &Finding) -> String {
    let mut fields = vec![
        format!(r#""kind": "{}""#, finding.kind),
        example(finding.examples.first()),
        format!(r#""message": {}"#, Json(&finding.message)),
        place(&finding.place),
    ];
    if !finding.rules.is_empty() {
        fields.push(format!(r#""terminals": {}"#, strings(&finding.terminals)));
        fields.push(format!(r#""rules": {}"#, array(finding.rules.iter().map(rule))));
        fields.push(format!(r#""guards": {}"#, array(finding.guards.iter().map(i32::to_string))));
    }
    if !finding.trees.is_empty() {
        fields.push(format!(r#""trees": {}"#, strings(&finding.trees)));
    }
    if finding.is_settled {
        fields.push(r#""is_settled": true"#.to_owned());
    }
    if let both @ [first, _] = &finding.examples[..] {
        let continuation = |one: &Example| {
            format!(r#"{{"rest": {}, {}}}"#, strings(&one.tokens[finding.prefix..]), example(Some(one)))
        };
        fields.push(format!(r#""prefix": {}"#, strings(&first.tokens[..finding.prefix])));
        fields.push(format!(r#""continuations": {}"#, array(both.iter().map(continuation))));
    }
    format!("{{{}}}", fields.join(", "))
}
