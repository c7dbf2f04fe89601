//! Simulated annealing of slicing trees. Cells of a bad shape are allowed at a price, which rises
//! while there are any.

use super::instance::Instance;
use super::slicing::{Slicer, Verdict};
use super::tree::Tree;
use crate::support::{Budget, Random, Stopped};

/// A smaller flaw is rounding.
const FLAWLESS: f64 = 1e-9;
/// The share of the time that should be spent on trees without flaws, at the end.
const FLAWLESS_SHARE: f64 = 0.25;
/// How fast the price follows that share.
const RESPONSE: f64 = 400.0;
/// A move is taken to gain at most so many first temperatures, so one with dearer flaws is given up.
const HOPE: f64 = 3.0;

/// Anneals over all of the budget, and leaves the best tree in `tree`: one without flaws if it met
/// any. `aversion` is the price of notches.
pub fn anneal(
    slicer: &mut Slicer,
    tree: &mut Tree,
    ([hottest, coldest], aversion): ([f64; 2], f64),
    random: &mut Random,
    budget: &mut Budget,
) -> Result<(), Stopped> {
    let Some(mut now) = slicer.evaluate(tree, tree.root, f64::INFINITY) else { return Ok(()) };
    let (mut kept, mut trial, mut placed) = (tree.clone(), tree.clone(), slicer.placed.clone());
    let cost = |it: Verdict| it.cost + aversion * it.notches;
    let rank = |it: Verdict| (if it.flaws > FLAWLESS { it.flaws } else { 0.0 }, cost(it));
    let (mut best, mut before, mut price) = (rank(now), 0.0, 2.0);
    while budget.progress() < 1.0 && tree.leaves > 1 {
        let (progress, mut trials, mut flawless) = (budget.progress(), 0, 0);
        let temperature = hottest * libm::pow(coldest / hottest, progress);
        while slicer.steps < 5000 {
            let Some(top) = change(slicer.instance, &mut trial, random) else { continue };
            let verdict = slicer.evaluate(
                &trial,
                top,
                now.flaws + (HOPE * hottest + 4.0 * temperature) / price,
            );
            if let Some(own) = verdict.filter(|&own| rank(own) < best) {
                best = rank(own);
                tree.clone_from(&trial);
            }
            let is_taken = |own: &Verdict| {
                let delta = cost(*own) - cost(now) + price * (own.flaws - now.flaws);
                delta <= 0.0
                    || delta < 12.0 * temperature
                        && delta < -temperature * libm::log(random.fraction())
            };
            if let Some(own) = verdict.filter(is_taken) {
                now = own;
                kept.clone_from(&trial);
                placed.copy(&slicer.placed);
            } else {
                trial.clone_from(&kept);
                slicer.placed.copy(&placed);
            }
            (trials, flawless) = (trials + 1, flawless + u32::from(now.flaws <= FLAWLESS));
        }
        // Flaws are wanted less and less as it cools.
        let lack = FLAWLESS_SHARE * progress - f64::from(flawless) / f64::from(trials.max(1));
        price = (price
            * libm::exp(RESPONSE * (progress - before) * lack.max(-FLAWLESS_SHARE * progress)))
        .clamp(0.05, 1e3);
        before = progress;
        budget.charge(std::mem::take(&mut slicer.steps))?;
    }
    Ok(())
}

/// Makes a random move, and returns the node within whose cell all the change is.
pub fn change(instance: &Instance, tree: &mut Tree, random: &mut Random) -> Option<usize> {
    let (leaves, nodes, bits) = (tree.leaves, tree.nodes.len(), random.bits() as usize);
    let (leaf, node, cut) =
        (random.below(leaves), random.below(nodes), leaves + random.below(leaves - 1));
    // Half of the moves aim at or near a room that this one has a flow with.
    let partners =
        instance.partners.get(leaf).filter(|_| leaf < instance.rooms.len() && bits & 1 == 0);
    let partner = partners
        .and_then(|it| it.get(random.below(it.len())))
        .map(|it| it.0)
        .filter(|&it| it < instance.rooms.len());
    let above = |node: usize, steps: usize| {
        (0..steps).fold(node, |node, _| tree.parent(node).unwrap_or(node))
    };
    let mut below = |mut node: usize| {
        while node >= leaves {
            node = tree.nodes[node].children[random.below(2)] as usize;
        }
        node
    };
    match bits >> 8 & 15 {
        0..5 => {
            let other = below(partner.map_or(node, |it| above(it, 1 + (bits >> 1 & 1))));
            tree.exchange(leaf, other)
        }
        5 => {
            let other = below(above(leaf, 2 + (bits >> 1 & 1)));
            tree.exchange(leaf, other)
        }
        6..8 => tree.exchange(node, random.below(nodes)),
        8..11 => tree.graft(
            leaf,
            partner.map_or(node, |it| above(it, bits >> 1 & 1)),
            bits >> 2 & 1,
            bits >> 3 & 1,
        ),
        11 => tree.graft(node, random.below(nodes), bits >> 2 & 1, bits >> 3 & 1),
        12 => {
            let (top, other) = (above(node, 2 + (bits >> 1 & 1)), bits >> 4 & 3);
            let beside = tree.nodes[top].children.get(other).map_or(top, |&it| usize::from(it));
            (beside < nodes).then(|| tree.graft(node, beside, bits >> 2 & 1, bits >> 3 & 1))?
        }
        13 => {
            tree.nodes[cut].axis ^= 1;
            tree.nodes[cut].children.rotate_left(bits >> 2 & 1);
            Some(cut)
        }
        14 => tree.exchange(tree.nodes[cut].children[0].into(), tree.nodes[cut].children[1].into()),
        _ => {
            tree.turn(cut, (bits >> 2 & 3) as u8, bits >> 4 & 1 == 1);
            Some(cut)
        }
    }
}
