//! Planted groups, with both sides shuffled.

use super::Hierarchy;
use crate::kernel::Index;
use crate::model::Problem;
use crate::search::dense::form::{Goal, reduce, with_form};
use crate::search::dense::strategy::MatrixFeatures;
use crate::search::dense::strategy::inner::{Inner, Tuner};
use crate::support::{Random, Stop};
use crate::testing::Sample;

const SIZE: usize = 36;

/// Six groups of six: each row's group, and noise that is raised within groups or between them.
fn planted(seed: u64, raised_within: bool) -> (Vec<Index>, Vec<i64>) {
    let (mut random, mut groups) = (Random::for_run(seed, 0), vec![0; SIZE]);
    random.permutation(&mut groups);
    groups.iter_mut().for_each(|group| *group /= 6);
    let entry = |at: usize| {
        let raised = (groups[at / SIZE] == groups[at % SIZE]) == raised_within;
        if at / SIZE == at % SIZE { 0 } else { (random.below(9) + 50 * usize::from(raised)) as i64 }
    };
    let entries = (0..SIZE * SIZE).map(entry).collect();
    (groups, entries)
}

fn with_hierarchy(problem: &Problem, check: impl Fn(Option<Hierarchy>, &mut Tuner)) {
    let stop = &Stop::default();
    let (index_map, engine) = reduce(problem, Goal::Literal, stop).unwrap();
    let features = with_form!(&engine, form => MatrixFeatures::of(form, &index_map, 1, stop));
    check(
        Hierarchy::find(&features),
        &mut Tuner::new(features, Inner::Tabu, Random::for_run(0, 0)),
    );
}

#[test]
fn new_assignments_and_exchanges_keep_planted_groups_whole() {
    let ((item_groups, flow), (location_groups, distance)) = (planted(1, true), planted(2, false));
    let images = |places: &[Index]| {
        let image = |item: usize| (item_groups[item], location_groups[usize::from(places[item])]);
        (0..SIZE).map(image).collect::<std::collections::BTreeSet<_>>()
    };
    with_hierarchy(&Problem::builder(flow, distance).build().unwrap(), |hierarchy, tuner| {
        let hierarchy = hierarchy.expect("the groups stand out");
        for _ in 0..20 {
            let parent = hierarchy.found(tuner).expect("the two sides correspond");
            let child = hierarchy.exchange(&parent, tuner);
            assert_eq!((images(&parent).len(), images(&child).len()), (6, 6));
            assert_ne!(images(&parent), images(&child));
            for mut places in [parent, child] {
                places.sort_unstable();
                assert!(places.into_iter().eq(0..SIZE as Index));
            }
        }
    });
}

#[test]
fn noise_has_no_groups() {
    for shape in 0..4 {
        let problem = Sample::new(SIZE, shape, 99, 99).problem();
        with_hierarchy(&problem, |hierarchy, _| assert!(hierarchy.is_none()));
    }
}
