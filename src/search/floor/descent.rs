//! Minimises a smooth function by the limited-memory BFGS method.

const MEMORY: usize = 6;

#[derive(Default)]
pub struct Descent {
    /// The latest steps, each with the change in the gradient and one over their product.
    history: Vec<(Vec<f64>, Vec<f64>, f64)>,
    gradient: Vec<f64>,
    direction: Vec<f64>,
}

fn dot(first: &[f64], second: &[f64]) -> f64 {
    let ((fours, rest), (others, more)) = (first.as_chunks::<4>(), second.as_chunks::<4>());
    let mut sums = [0.0; 4];
    for (first, second) in fours.iter().zip(others) {
        (0..4).for_each(|lane| sums[lane] += first[lane] * second[lane]);
    }
    sums.iter().sum::<f64>() + rest.iter().zip(more).map(|(a, b)| a * b).sum::<f64>()
}

fn add_scaled(sums: &mut [f64], factor: f64, other: &[f64]) {
    sums.iter_mut().zip(other).for_each(|(sum, other)| *sum += factor * other);
}

impl Descent {
    /// Moves `point` downhill until `is_done` is true of the steps taken and the value, and returns
    /// that value. `function` also fills in the gradient. No coordinate moves more than `reach` at once.
    pub fn minimise(
        &mut self,
        point: &mut Vec<f64>,
        reach: f64,
        mut function: impl FnMut(&[f64], &mut [f64]) -> f64,
        mut is_done: impl FnMut(usize, f64) -> bool,
    ) -> f64 {
        let Self { history, gradient, direction } = self;
        gradient.resize(point.len(), 0.0);
        history.resize(MEMORY + 1, (gradient.clone(), gradient.clone(), 0.0));
        let (mut value, mut known, mut scale) = (function(point, gradient), 0, 0.02);
        for step in 0.. {
            if is_done(step, value) {
                break;
            }
            direction.clone_from(gradient);
            let mut shares = [0.0; MEMORY];
            for (share, (moved, turned, inverse)) in shares.iter_mut().zip(&history[..known]) {
                *share = inverse * dot(moved, direction);
                add_scaled(direction, -*share, turned);
            }
            direction.iter_mut().for_each(|entry| *entry *= scale);
            for (share, (moved, turned, inverse)) in shares.iter().zip(&history[..known]).rev() {
                let factor = share - inverse * dot(turned, direction);
                add_scaled(direction, factor, moved);
            }
            let (slope, longest) = (
                dot(gradient, direction),
                direction.iter().fold(0.0, |most, it| it.abs().max(most)),
            );
            let (mut length, (trial, slopes, inverse)) =
                ((reach / longest).min(1.0), &mut history[MEMORY]);
            let lower = loop {
                if !(length * longest > 1e-14 && slope > 0.0) {
                    return value;
                }
                trial.clone_from(point);
                add_scaled(trial, -length, direction);
                let own = function(trial, slopes);
                if own <= value - 1e-4 * length * slope {
                    break own;
                }
                // The least of the parabola through what is known.
                length *=
                    f64::max(length * slope / (2.0 * (own - value + length * slope)), 0.1).min(0.5);
            };
            value = lower;
            std::mem::swap(point, trial);
            std::mem::swap(gradient, slopes);
            trial.iter_mut().zip(&*point).for_each(|(old, new)| *old = new - *old);
            slopes.iter_mut().zip(&*gradient).for_each(|(old, new)| *old = new - *old);
            let (curvature, turn) = (dot(trial, slopes), dot(slopes, slopes));
            if curvature > 1e-9 * turn && turn > 1e-200 {
                (*inverse, scale, known) =
                    (1.0 / curvature, curvature / turn, MEMORY.min(known + 1));
                history.rotate_right(1);
            } else {
                scale *= 2.0;
            }
        }
        value
    }
}
