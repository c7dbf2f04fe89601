//! Single engine operations, for `cargo bench`. Not a stable interface.

use crate::kernel::{Dispatch, Form, Index, Kernel};
use crate::model::Problem;
use crate::search::dense::form::{Goal, IndexMap, reduce, with_form};
use crate::search::dense::state::{Context, State};
use crate::support::{Random, Stop};
use std::hint::black_box;

/// Something that searches do over and over.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    /// Looks up one swap's gain.
    Gain,
    /// Applies a swap, updating every gain.
    Swap,
    /// Applies a swap and finds the best next one, as a tabu move does.
    Scan,
    /// Follows one vKLS chain to its end.
    Chain,
}

/// Hands `measure` a function that does the operation once.
pub fn repeat(
    problem: &Problem,
    kernel: Kernel,
    operation: Operation,
    measure: &mut dyn FnMut(&mut dyn FnMut()),
) {
    let (index_map, engine) = reduce(problem, Goal::Literal, &Stop::default()).expect(UNSTOPPED);
    with_form!(&engine, form => repeat_in(problem, form, &index_map, kernel, operation, measure));
}

const UNSTOPPED: &str = "nothing raises the stop flag";

fn repeat_in<L: Dispatch>(
    problem: &Problem,
    form: &Form<L>,
    index_map: &IndexMap,
    kernel: Kernel,
    operation: Operation,
    measure: &mut dyn FnMut(&mut dyn FnMut()),
) {
    let context =
        Context { problem, form, index_map, loops: L::loops(kernel), stop: &Stop::default() };
    let (mut state, mut random) = (State::new(&context), Random::for_run(0, 0));
    let mut places: Vec<Index> = vec![0; form.size];
    random.permutation(&mut places);
    let mut pair = || {
        let first = random.below(form.size);
        (first, (first + 1 + random.below(form.size - 1)) % form.size)
    };
    if let Operation::Chain = operation {
        let table = state.table_at(&places).expect(UNSTOPPED);
        return measure(&mut || {
            black_box(table.gainful_chain(pair().0).expect(UNSTOPPED));
        });
    }
    let triangle = state.triangle_at(&places).expect(UNSTOPPED);
    measure(&mut || {
        let (first, second) = pair();
        if let Operation::Gain = operation {
            black_box(triangle.delta(first, second));
        } else {
            triangle.swap(first, second);
        }
        if let Operation::Scan = operation {
            black_box(triangle.best());
        }
    });
}
