//! The one check of a finished schedule. Every run passes through it.

use rayon::prelude::*;

use super::plan::Plan;
use super::solver::{ALWAYS, Firmness, Graph, NeedId, after};
use crate::model::{Claim, Conflict, Dating, Error, ObjectId, Period, Result, Statement, Value, Window, Year};

/// Fails unless each statement is honoured or was overruled, and each need is met or its object has a note.
pub fn self_check(
    plan: &Plan,
    graph: &Graph,
    years: &[Year],
    periods: &[Period],
    conflicts: &[Conflict],
) -> Result<()> {
    let rows_of = |object: ObjectId| {
        let rest = &periods[periods.partition_point(|period| period.object < object)..];
        &rest[..rest.iter().take_while(|period| period.object == object).count()]
    };
    let fault = |object: ObjectId, what: &dyn std::fmt::Display| {
        Err(Error::new(format!("the schedule fails its own check at {}: {what}", plan.map[object].id))
            .remedy("This is a fault in urbichron, not in the project. Please report it."))
    };

    let statements = plan.evidence.statements.par_iter().enumerate();
    let mut broken =
        statements.filter(|(_, statement)| !honours(rows_of(statement.object), statement)).collect::<Vec<_>>();
    broken.retain(|(index, _)| plan.overruled.binary_search(index).is_err());
    if let Some((_, statement)) = broken.first() {
        return fault(statement.object, &format_args!("it does not honour that {statement}"));
    }
    if let Some(period) = periods.iter().find(|period| !is_sound(period)) {
        return fault(period.object, &"a period is empty or outside its windows");
    }

    let mut is_noted = vec![false; plan.map.objects.len()];
    conflicts.iter().for_each(|conflict| is_noted[conflict.object.index()] = true);
    let is_settled = |id: NeedId| {
        let (need, year) = (&graph[id], years[graph[id].event.index()]);
        let is_noted = is_noted[plan[need.event].object.index()];
        graph.options(id).iter().any(|option| after(years[option.index()], need.lag) <= year)
            || need.firmness == Firmness::Support && year == ALWAYS
            || need.firmness != Firmness::Certain && is_noted
    };
    match graph.needs().find(|&need| !is_settled(need)) {
        Some(need) => fault(plan[graph[need].event].object, &"a dependency is neither met nor noted"),
        None => Ok(()),
    }
}

fn is_sound(Period { start, end, .. }: &Period) -> bool {
    let in_order = start.year.zip(end.year).is_none_or(|(start, end)| start < end);
    let holds_estimate = |dating: &Dating| {
        dating.estimate.is_none_or(|it| {
            [it.p10, it.best, it.p90].is_sorted() && [it.p10, it.p90].iter().all(|&year| dating.window.contains(year))
        })
    };
    in_order
        && holds_estimate(start)
        && holds_estimate(end)
        && allows(start.window, start.year)
        && end.year.is_none_or(|year| end.window.contains(year))
}

/// An unknown start can lie in any window that is open to the past.
fn allows(window: Window, start: Option<Year>) -> bool {
    start.map_or(window.earliest.is_none(), |year| window.contains(year))
}

fn honours(rows: &[Period], statement: &Statement) -> bool {
    let standing = |year: Year| rows.iter().find(|row| row.stands_in(year));
    let has_value = |row: &Period| match &statement.value {
        Value::Exists(stands) => *stands,
        Value::Height(metres) => row.height == Some(*metres),
        Value::Class(class) => row.class.as_ref() == Some(class),
        Value::Name(name) => row.name.as_ref() == Some(name),
    };
    match (statement.claim, &statement.value) {
        (Claim::Held(year), Value::Exists(stands)) => standing(year).is_some() == *stands,
        (Claim::Held(year), _) => standing(year).is_none_or(has_value),
        (Claim::Began { window, .. }, Value::Exists(true)) => rows.iter().any(|row| allows(window, row.start.year)),
        (Claim::Began { window, .. }, Value::Exists(false)) => {
            rows.iter().filter_map(|row| row.end.year).any(|end| window.contains(end))
        }
        (Claim::Began { window, .. }, _) => match (window.earliest, window.latest) {
            (Some(earliest), Some(latest)) => (earliest..=latest).any(|year| standing(year).is_none_or(has_value)),
            // An open window reaches years of which the rows say nothing.
            _ => true,
        },
    }
}
