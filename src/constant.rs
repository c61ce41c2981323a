//! Constant expressions, such as `exp(0.05) - 1`, wherever a number is asked for.

use crate::algebra::{Precision, Rational, Real};
use crate::error::quoted;
use crate::model::{Constant, Expr, ReadOptions, Reader, Setting, Source};
use crate::numeric::{Evaluator, Point};
use crate::{Error, Input};

/// The value of a constant, or why it has none.
pub(crate) fn enclose(constant: &Expr, precision: Precision) -> Result<Real, String> {
    let (setting, point) = (Setting::default(), Point::default());
    let mut evaluator = Evaluator::new(&setting, &point, precision, Evaluator::BUDGET);
    evaluator.value(constant).map_err(|fault| fault.to_string())
}

/// It stands here because the reader cannot call the numeric back-end, which reads what it makes.
impl Default for ReadOptions {
    fn default() -> Self {
        Self {
            bare_a_is_due: false,
            enclose,
        }
    }
}

/// A text that is one constant, or what is wrong with it.
pub(crate) fn read_constant(text: &str) -> Result<Constant, String> {
    let source = Source::read(Input::new("a number", text)).map_err(|error| error.to_string())?;
    let mut reader = Reader::new(source, ReadOptions::default());
    reader.lone_constant().map_err(|error| error.in_one_line())
}

/// Reads a whole number that is not negative, written as any constant: `20`, `65 - 45` or `ceil(10*ln(7))`.
///
/// ```
/// assert_eq!(viager::parse_count("65 - 45")?, 20);
/// assert!(viager::parse_count("sqrt(2)").is_err());
/// # Ok::<(), viager::Error>(())
/// ```
pub fn parse_count(text: &str) -> Result<u64, Error> {
    let refusal = |cause: &str| Error::Request(format!("{} {cause}", quoted(text)));
    let constant =
        read_constant(text).map_err(|cause| refusal(&format!("is not a number: {cause}")))?;
    let whole = constant
        .exact()
        .filter(|value| value.is_integer() && !value.is_negative());
    let whole = whole.ok_or_else(|| refusal("must be a whole number, and not negative"))?;
    Rational::to_i64(whole)
        .map(i64::unsigned_abs)
        .ok_or_else(|| refusal("is too large"))
}
