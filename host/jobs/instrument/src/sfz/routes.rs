//! How controllers and a region's own sources move its parameters.

use super::names::{Aspect, BIPOLAR_RANDOM, Target};
use super::value::{Rejection, Value};
use crate::Region;
use crate::limits::{MAX_ROUTES, find_or_add};
use crate::modulator::{Curve, Effect, Input, Modulator, Shape};
use crate::parameter::{Parameter, Route as DefaultRoute, SLOTS};

#[derive(Clone)]
struct Route {
    target: Parameter,
    /// The route's value is the product of these two.
    source: Option<Input>,
    controller: Option<Input>,
    amount: f64,
    curve: Option<u8>,
    step: f64,
    smooth_seconds: f64,
}

#[derive(Clone)]
pub struct Routes {
    list: Vec<Route>,
    /// The keys from which level, cutoff and pan follow the keyboard.
    pub centres: [u8; 3],
    /// A bit for each variable that is the product of its controllers, not their sum.
    pub products: u8,
    /// The pitch wheel's reach downwards and upwards, and its steps, in cents.
    pub bend: [Option<f64>; 2],
    pub bend_steps: [f64; 2],
    pub bend_smooth_seconds: f64,
}

impl Default for Routes {
    fn default() -> Self {
        Self {
            list: Vec::new(),
            centres: [60; 3],
            products: 0,
            bend: [None; 2],
            bend_steps: [0.0; 2],
            bend_smooth_seconds: 0.0,
        }
    }
}

impl Routes {
    pub fn set(
        &mut self,
        target: Target,
        controller: Option<Input>,
        aspect: Aspect,
        value: Value,
    ) -> Result<(), Rejection> {
        let (number, Target { parameter, unit, source }) = (value.number()?, target);
        let ends = (parameter, source, controller);
        let is_same = |it: &Route| (it.target, it.source, it.controller) == ends;
        let idle = Route {
            target: parameter,
            source,
            controller,
            amount: 0.0,
            curve: None,
            step: 0.0,
            smooth_seconds: 0.0,
        };
        let index =
            find_or_add(&mut self.list, MAX_ROUTES, is_same, idle).ok_or(Rejection::TooMany)?;
        let route = &mut self.list[index];
        match aspect {
            // `rt_decay` gives a loss.
            Aspect::Amount if source == Some(Input::Held) => route.amount = -number,
            Aspect::Amount => route.amount = unit * number,
            Aspect::Curve => route.curve = Some(number as u8),
            Aspect::Step => route.step = unit * number,
            Aspect::Smooth => route.smooth_seconds = number / 1000.0,
        }
        Ok(())
    }

    /// Adds their modulators to `region`, whose waveform has `rate` frames a second.
    pub fn apply(&self, region: &mut Region, rate: u32) {
        let mut smoothers = Vec::new();
        for route in self.list.iter().filter(|route| route.amount != 0.0) {
            let controlled = route.controller.map(|input| {
                let shape = stepped(curve(input, route.curve), route.step / route.amount);
                (smoothed(input, route.smooth_seconds, &mut smoothers), shape)
            });
            let own = route.source.map(|input| (input, self.tracking(input, route.target)));
            let per_frame = route.target == Parameter::Offset;
            region.modulators.push(Modulator {
                sources: own.into_iter().chain(controlled).collect(),
                effect: self.effect(route),
                target: route.target,
                amount: (route.amount / if per_frame { rate.into() } else { 1.0 }) as f32,
            });
        }
        for slot in (0..SLOTS as u8).filter(|slot| self.products >> slot & 1 == 1) {
            region.parameters.set(Parameter::Variable(slot), 1.0);
        }
        self.apply_bend(region, &mut smoothers);
        for (slot, (input, seconds)) in (0..).zip(smoothers) {
            region.parameters.set(Parameter::SmoothTime(slot), seconds);
            let target = Parameter::Smoother(slot);
            region.modulators.push(Modulator::new(input, Shape::PLAIN, Effect::Add, target, 1.0));
        }
    }

    /// Whether any route, even one of no depth, comes from `controller`.
    pub fn reads(&self, controller: Input) -> bool {
        self.list.iter().any(|route| route.controller == Some(controller))
    }

    fn apply_bend(&self, region: &mut Region, smoothers: &mut Vec<(Input, f64)>) {
        if self.bend == [None; 2] && self.bend_steps == [0.0; 2] && self.bend_smooth_seconds <= 0.0
        {
            return;
        }
        region.parameters.set(Parameter::DefaultRoute(DefaultRoute::Bend), 0.0);
        let input = smoothed(Input::Bend, self.bend_smooth_seconds, smoothers);
        let halves = [([(0, 1.0), (64, 0.0)], -200.0), ([(64, 0.0), (128, 1.0)], 200.0)];
        for (index, (points, usual)) in halves.into_iter().enumerate() {
            let cents = self.bend[index].unwrap_or(usual);
            // The wheel stops one step short of its upper end, and must still reach its last step.
            let step = self.bend_steps[index] / cents * 0.9998;
            let shape = stepped(Shape::Points(points.into()), step);
            region.modulators.push(Modulator::new(
                input,
                shape,
                Effect::Add,
                Parameter::Cents,
                cents,
            ));
        }
    }

    fn tracking(&self, input: Input, target: Parameter) -> Shape {
        let [level, cutoff, pan] = self.centres;
        match (input, target) {
            (Input::Key, Parameter::Cutoff) => Shape::From(cutoff),
            (Input::Key, Parameter::Pan) => Shape::From(pan),
            (Input::Key, _) => Shape::From(level),
            (Input::Velocity | Input::Random(_), _) => Shape::rising(Curve::Linear),
            _ => Shape::PLAIN,
        }
    }

    fn effect(&self, route: &Route) -> Effect {
        match (route.target, route.source) {
            (Parameter::Cutoff, _) => Effect::Cents,
            (Parameter::Amplitude, Some(Input::Lfo(_))) => Effect::Add,
            (Parameter::Amplitude, _) => Effect::Multiply,
            (Parameter::Variable(slot), _) if self.products >> slot & 1 == 1 => Effect::Multiply,
            _ => Effect::Add,
        }
    }
}

fn curve(input: Input, index: Option<u8>) -> Shape {
    match (input, index) {
        (Input::Leap | Input::LeapSize, _) => Shape::PLAIN,
        (Input::Bend | BIPOLAR_RANDOM, None) => Shape::Numbered(1),
        _ => Shape::Numbered(index.unwrap_or(0)),
    }
}

fn stepped(shape: Shape, step: f64) -> Shape {
    let step = step.abs() as f32;
    if step.is_normal() { Shape::Stepped(shape.into(), step) } else { shape }
}

/// The input that follows `input` with a lag of `seconds`. Past the last slot there is no lag, and
/// only the voice's own glide is left.
fn smoothed(input: Input, seconds: f64, smoothers: &mut Vec<(Input, f64)>) -> Input {
    if seconds <= 0.0 || !input.is_live() {
        return input;
    }
    let smoother = (input, seconds);
    let slot = find_or_add(smoothers, SLOTS, |&it| it == smoother, smoother);
    slot.map_or(input, |slot| Input::Smoothed(slot as u8))
}
