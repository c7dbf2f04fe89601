//! The dense search for capacities, rules and limits on moves.
