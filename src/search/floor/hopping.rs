//! Basin hopping on soft rooms: move a room or two, let all come to rest, and keep what gains.

use super::instance::Instance;
use super::packing::{Settler, Shapes};
use crate::model::Rectangle;
use crate::support::{Budget, Random, Stopped};

/// Softer rooms come to rest sooner, but crowd into arrangements that cannot hold them.
const STIFFNESS: f64 = 400.0;

/// Hops from `shapes` over all of the budget. `offer` gets the rectangles of each notable layout
/// once it is hardened, and returns their cost, which is infinite unless they are valid.
pub fn hop(
    instance: &Instance,
    mut shapes: Shapes,
    heat: f64,
    offer: &mut dyn FnMut(&[Rectangle]) -> f64,
    random: &mut Random,
    budget: &mut Budget,
) -> Result<(), Stopped> {
    let mut settler = Settler::new(instance);
    let mut stiffness = STIFFNESS;
    let mut energy = settler.settle(&mut shapes, stiffness, (400, f64::INFINITY), budget)?;
    // The least energy that has hardened well, and whether the present layout has been tried.
    let (mut record, mut is_tried, mut hardening) = (f64::INFINITY, false, 0.0);
    loop {
        let is_last = budget.progress() >= 1.0;
        if !is_tried && energy < record && (is_last || hardening <= 0.3 * budget.spent()) {
            let began = budget.spent();
            if offer(&settler.harden(&shapes, stiffness, budget)?.0).is_finite() {
                record = record.min(energy - 1e-3);
            } else if stiffness < 5.0 * STIFFNESS {
                // The rooms are squeezed into an arrangement that cannot hold them.
                let before = energy;
                stiffness *= 1.2;
                energy = settler.settle(&mut shapes, stiffness, (200, f64::INFINITY), budget)?;
                record += energy - before;
            }
            (is_tried, hardening) = (true, hardening + budget.spent() - began);
        }
        if is_last {
            return Ok(());
        }
        let bar = energy - heat * (1.0 - budget.progress()) * libm::log(random.fraction());
        let mut trial = shapes.clone();
        change(instance, &mut settler, &mut trial, random);
        let own = settler.settle(&mut trial, stiffness, (200, bar), budget)?;
        if own < bar {
            is_tried &= (own - energy).abs() < 1e-3;
            (shapes, energy) = (trial, own);
        }
    }
}

fn change(instance: &Instance, settler: &mut Settler, shapes: &mut Shapes, random: &mut Random) {
    let rectangles = settler.packing.rectangles(shapes);
    let (count, rooms) = (rectangles.len(), shapes.as_chunks_mut::<3>().0);
    let room = random.below(count);
    let least_of = |tries: usize, key: &dyn Fn(usize) -> f64, random: &mut Random| {
        let others = (0..tries).map(|_| (room + 1 + random.below(count.max(2) - 1)) % count);
        others.min_by(|&first, &second| key(first).total_cmp(&key(second))).unwrap_or(room)
    };
    let gap = |other: usize| {
        let (own, other) = (rectangles[room], rectangles[other]);
        (0..2)
            .map(|axis| {
                (own.low[axis] - other.high[axis]).max(other.low[axis] - own.high[axis]).max(0.0)
            })
            .sum()
    };
    let unlike =
        |other: usize| libm::log(instance.rooms[room].area / instance.rooms[other].area).abs();
    match random.below(12) {
        0..2 => rooms.swap(room, least_of(4, &unlike, random)),
        2..4 => {
            // Two neighbours change ends, within the space that they take up together.
            let other = least_of(count / 2, &gap, random);
            let whole = rectangles[room].hull(rectangles[other]).centre();
            let way = [0, 1].map(|axis| rooms[room][axis] - rooms[other][axis]);
            let axis = usize::from(way[1].abs() > way[0].abs()) ^ usize::from(random.below(4) == 0);
            [room, other]
                .into_iter()
                .for_each(|it| rooms[it][axis] = 2.0 * whole[axis] - rooms[it][axis]);
        }
        4..6 => {
            // Against a side of a room that it has a flow with.
            let partners = &instance.partners[room];
            let heavier = (0..2)
                .filter_map(|_| partners.get(random.below(partners.len())))
                .max_by(|a, b| a.1.total_cmp(&b.1));
            let other = heavier.map_or(room, |it| it.0);
            let anchor = || instance.anchors[other - count];
            let beside = rectangles
                .get(other)
                .copied()
                .unwrap_or_else(|| Rectangle { low: anchor(), high: anchor() });
            let (axis, mut centre) = (random.below(2), beside.centre());
            centre[axis] = [beside.low[axis] - 0.1, beside.high[axis] + 0.1][random.below(2)];
            let stretch = settler.packing.stretch(room).min(1.0) * random.fraction().sqrt();
            rooms[room] = [centre[0], centre[1], if axis == 0 { -stretch } else { stretch }];
        }
        6..8 => {
            // To the emptiest of a few places.
            let size = instance.bounds.size();
            let crowding = |at: &[f64; 2]| {
                let half = instance.rooms[room].area.sqrt() / 2.0;
                let own = Rectangle { low: at.map(|it| it - half), high: at.map(|it| it + half) };
                let others =
                    rectangles.iter().chain(instance.obstacles.iter().map(|it| &it.rectangle));
                others.filter_map(|it| it.meet(&own)).map(|it| it.area()).sum::<f64>()
                    - own.meet(&instance.bounds).map_or(0.0, |it| it.area())
            };
            let near = |random: &mut Random| {
                [0, 1].map(|axis| {
                    (rooms[room][axis] + 6.0 * (random.fraction() - 0.5)).clamp(0.0, size[axis])
                })
            };
            let places = (0..6).map(|_| near(random)).map(|at| (crowding(&at), at));
            let [x, y] = places.min_by(|a, b| a.0.total_cmp(&b.0)).map_or([0.0; 2], |it| it.1);
            rooms[room] = [x, y, 0.0];
        }
        8..10 => {
            // A room and some of its neighbours are mirrored, or turned across their diagonal.
            let mut group: Vec<usize> = (0..random.below(5))
                .map(|_| least_of(count / 2, &gap, random))
                .chain([room])
                .collect();
            group.sort_unstable();
            group.dedup();
            let whole = group
                .iter()
                .map(|&it| rectangles[it])
                .fold(rectangles[room], Rectangle::hull)
                .centre();
            let (signs, is_turned) = (
                [(); 2].map(|()| [1.0, -1.0][random.below(2)]),
                group.len() == 1 || random.below(2) == 0,
            );
            for it in group {
                let [x, y] = [0, 1].map(|axis| signs[axis] * (rooms[it][axis] - whole[axis]));
                let (x, y, stretch) =
                    if is_turned { (y, x, -rooms[it][2]) } else { (x, y, rooms[it][2]) };
                rooms[it] = [whole[0] + x, whole[1] + y, stretch];
            }
        }
        _ => {
            let other = least_of(count / 3, &gap, random);
            rooms.swap(room, other);
        }
    }
    // Rooms whose centres coincide would not know which way to part.
    rooms[room].iter_mut().for_each(|entry| *entry += 0.02 * (random.fraction() - 0.5));
}
