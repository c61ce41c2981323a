//! The chance that some lives have died in a given order, from their chances of being alive alone.

use std::cell::RefCell;
use std::ops::Range;

use itertools::Itertools;

use super::curves::Aged;
use super::evaluator::{Evaluator, Fault, Valued};
use super::romberg::{FINEST, STEPS, extrapolated};
use super::statuses::Group;
use crate::algebra::{Rational, Real};

/// Some lives of a group, in the order in which they are to die.
pub(super) struct Succession {
    pub(super) places: Range<usize>,
    /// By rising time, so that the next payment date need not start from 0.
    known: RefCell<Vec<Stage>>,
}

#[derive(Clone)]
struct Stage {
    time: Real,
    /// The chance that the first none, one, two, … of the lives have died in order by then.
    chances: Vec<f64>,
    error: f64,
}

impl Succession {
    pub(super) fn new(places: Range<usize>) -> Self {
        let chances = (0..=places.len())
            .map(|count| f64::from(u8::from(count == 0)))
            .collect();
        Self {
            places,
            known: RefCell::new(vec![Stage {
                time: Real::ZERO,
                chances,
                error: 0.0,
            }]),
        }
    }
}

/// By the trapezoid rule, over rows that hold each life's chance of being alive.
fn advanced<'a>(start: &[f64], rows: impl Iterator<Item = &'a Vec<f64>>) -> Vec<f64> {
    rows.tuple_windows()
        .fold(start.to_vec(), |earlier, (before, after)| {
            let mut later = earlier.clone();
            for life in 0..before.len() {
                later[life + 1] +=
                    (earlier[life] + later[life]) / 2.0 * (before[life] - after[life]);
            }
            later
        })
}

impl Evaluator<'_> {
    pub(super) fn died_in_order(
        &mut self,
        group: &Group,
        succession: &Succession,
        time: &Real,
    ) -> Valued {
        let (lives, now) = (&group.lives[succession.places.clone()], time.to_f64());
        for life in lives {
            if self
                .last_moment(life)?
                .is_some_and(|(end, alive)| end.to_f64() <= now && alive.to_f64() > 1e-14)
            {
                return Err(Fault::Undefined(
                    "deaths have no order where a table lets all die at one instant",
                ));
            }
        }
        let mut known = succession.known.borrow_mut();
        let passed = known
            .partition_point(|stage| stage.time.to_f64() <= now)
            .max(1);
        let mut stage = known[passed - 1].clone();
        let kinks = self
            .breaks(group, &stage.time)?
            .into_iter()
            .skip(1)
            .take_while(|kink| kink.to_f64() < now);
        for end in kinks.chain((stage.time.to_f64() < now).then(|| time.clone())) {
            stage = self.stage_at(lives, &stage, &end, 0)?;
        }
        let chance = Real::about(stage.chances[lives.len()], stage.error);
        if passed == known.len() {
            known.push(stage);
        }
        self.estimated = true;
        Ok(chance)
    }

    fn stage_at(&mut self, lives: &[Aged], start: &Stage, end: &Real, depth: u32) -> Valued<Stage> {
        const DEEPEST: u32 = 40;
        const NEGLIGIBLE: f64 = 1e-12;
        let moment = |step: usize| {
            &start.time + &(end - &start.time).scaled(&Rational::new(step as i64, FINEST as i64))
        };
        self.spend((FINEST * lives.len() * 8) as u64)?;
        let rows: Vec<Vec<f64>> = (0..=FINEST)
            .map(|step| {
                lives
                    .iter()
                    .map(|life| Ok(self.survival(life, &moment(step))?.to_f64()))
                    .collect()
            })
            .collect::<Valued<_>>()?;
        let limits = extrapolated(
            &STEPS.map(|steps| advanced(&start.chances, rows.iter().step_by(FINEST / steps))),
        );
        // Deaths that crowd into one step look the same at every size of step, so the estimate would miss them.
        let crowded = (0..lives.len()).filter_map(|life| {
            let all = rows[0][life] - rows[FINEST][life];
            rows.iter()
                .tuple_windows()
                .any(|(before, after)| before[life] - after[life] > all / 4.0)
                .then_some(all)
        });
        let error = limits
            .iter()
            .map(|limit| limit.1)
            .chain(crowded)
            .sum::<f64>();
        if !error.is_finite() {
            return Err(Fault::Unsettled);
        }
        if error > NEGLIGIBLE && depth < DEEPEST {
            let middle = self.stage_at(lives, start, &moment(FINEST / 2), depth + 1)?;
            return self.stage_at(lives, &middle, end, depth + 1);
        }
        Ok(Stage {
            time: end.clone(),
            chances: limits.iter().map(|limit| limit.0).collect(),
            error: start.error + error,
        })
    }
}
