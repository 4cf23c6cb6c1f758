//! How accurate each product need be. All this only plans: the estimate judges what comes of it.

mod aim;
mod demand;
mod planner;
mod plans;

pub(super) use aim::Aim;
pub(super) use demand::{Demand, Prospect};
pub(super) use planner::{Plan, Planner};
pub(super) use plans::Plans;
