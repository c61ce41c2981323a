//! A sample: a point, with what is needed to change its tables and to write them down.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::LifeTable;
use crate::algebra::Rational;
use crate::model::{Handle, Table, TableKind};
use crate::mortality::{Listed, Measure, Mortality};
use crate::numeric::Point;

#[derive(Clone, Default)]
pub(in crate::check) struct Sample {
    pub(in crate::check) point: Point,
    /// The first age and the survivors of each sampled table of whole ages.
    pub(in crate::check) listed: BTreeMap<Handle<Table>, (i64, Vec<Rational>)>,
    /// Whether those tables halve q in the two years after selection.
    pub(in crate::check) selects: bool,
}

pub(super) fn data(mortality: Mortality) -> TableKind {
    TableKind::Data(Arc::new(LifeTable::new("the table".to_owned(), mortality)))
}

impl Sample {
    /// `None` if the survivors are no life table.
    pub(in crate::check) fn with_table(
        mut self,
        table: &Handle<Table>,
        first_age: i64,
        living: Vec<Rational>,
    ) -> Option<Self> {
        let entries = living
            .iter()
            .zip(first_age..)
            .map(|(value, age)| ((), age, value.clone()).into())
            .collect();
        let mut listed = Listed::new(Measure::L, entries, ()).ok()?;
        if self.selects {
            let lighter = |q: &Rational| if q.is_one() { q.clone() } else { q / &2.into() };
            listed.select = (0..listed.q.len())
                .map(|row| {
                    (
                        first_age + row as i64,
                        listed.q[row..].iter().take(2).map(lighter).collect(),
                    )
                })
                .collect();
        }
        self.point
            .tables
            .insert(table.clone(), data(Mortality::Listed(listed)));
        self.listed.insert(table.clone(), (first_age, living));
        Some(self)
    }
}
