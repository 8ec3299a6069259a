//! The opcodes that set how a region sounds.

use super::names::{curve, curved_route, fade_corner, parameter, route};
use super::value::{Rejection, Value, numbered};
use crate::Region;
use crate::limits::MAX_MODULATORS;
use crate::modulator::{Curve, Effect, Input, Modulator, Shape};
use crate::parameter::{Depth, Parameter, Parameters, Stage};

const DEFAULT_RELEASE: f64 = 0.001;
/// The opcodes that add to another, where the rest replace an outer header's value.
const TERMS: [(&str, Parameter, f64); 11] = [
    ("transpose", Parameter::Cents, 100.0),
    ("delay", Parameter::Envelope(Stage::Delay), 1.0),
    ("global_tune", Parameter::Cents, 1.0),
    ("master_tune", Parameter::Cents, 1.0),
    ("group_tune", Parameter::Cents, 1.0),
    ("global_volume", Parameter::Decibels, 1.0),
    ("master_volume", Parameter::Decibels, 1.0),
    ("group_volume", Parameter::Decibels, 1.0),
    ("global_amplitude", Parameter::Amplitude, 0.01),
    ("master_amplitude", Parameter::Amplitude, 0.01),
    ("group_amplitude", Parameter::Amplitude, 0.01),
];

#[derive(Clone)]
pub struct Sound {
    parameters: Parameters,
    terms: [Option<f64>; TERMS.len()],
    routes: Vec<Route>,
    amplitude_centre: u8,
    cutoff_centre: u8,
    pan_centre: u8,
    velocity_tracking: f64,
    velocity_curve: Vec<(u8, f32)>,
    /// For an input, where its fade in starts and ends, then its fade out.
    fades: Vec<(Input, [u8; 4])>,
    /// Whether fades by key, by velocity and by controller keep the power constant.
    equal_power: [bool; 3],
    low_pass: bool,
    has_cutoff: bool,
}

/// How an input moves a parameter.
#[derive(Clone)]
struct Route {
    input: Input,
    target: Parameter,
    amount: f64,
    /// `None` for a curve of the file's own. No effect is then nearer the truth than a wrong one.
    shape: Option<Shape>,
}

impl Default for Sound {
    fn default() -> Self {
        let mut parameters = Parameters::default();
        parameters.set(Parameter::Envelope(Stage::Release), DEFAULT_RELEASE);
        Self {
            parameters,
            terms: [None; _],
            routes: Vec::new(),
            amplitude_centre: 60,
            cutoff_centre: 60,
            pan_centre: 60,
            velocity_tracking: 1.0,
            velocity_curve: Vec::new(),
            fades: Vec::new(),
            equal_power: [true; 3],
            low_pass: true,
            has_cutoff: false,
        }
    }
}

impl Sound {
    pub fn set(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        let law = || value.choice(&[("power", true), ("gain", false)]);
        match name {
            "amp_keycenter" => self.amplitude_centre = value.key()?,
            "fil_keycenter" => self.cutoff_centre = value.key()?,
            "pan_keycenter" => self.pan_centre = value.key()?,
            "amp_veltrack" => self.velocity_tracking = (value.number()? / 100.0).clamp(-1.0, 1.0),
            "xf_keycurve" => self.equal_power[0] = law()?,
            "xf_velcurve" => self.equal_power[1] = law()?,
            "xf_cccurve" => self.equal_power[2] = law()?,
            "fil_type" | "filtype" => {
                self.low_pass = value.text.to_ascii_lowercase().starts_with("lpf");
                value.choice(&[("lpf_2p", ()), ("lpf_2p_sv", ())])?;
            }
            _ => return self.set_by_pattern(name, value),
        }
        Ok(())
    }

    fn set_by_pattern(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        if let Some((parameter, unit)) = parameter(name) {
            self.parameters.set(parameter, unit * value.number()?);
            self.has_cutoff |= parameter == Parameter::Cutoff;
        } else if let Some(index) = TERMS.iter().position(|term| term.0 == name) {
            self.terms[index] = Some(TERMS[index].2 * value.number()?);
        } else if let Some((input, target, unit)) = route(name) {
            self.route(input, target)?.amount = unit * value.number()?;
        } else if let Some((input, target)) = curved_route(name) {
            let shape = curve(value.integer()?);
            self.route(input, target)?.shape.clone_from(&shape);
            shape.ok_or(Rejection::UnknownChoice)?;
        } else if let Some(("amp_velcurve_", velocity)) = numbered(name) {
            let gain = value.number()?.clamp(0.0, 1.0) as f32;
            self.velocity_curve.retain(|point| point.0 != velocity);
            self.velocity_curve.push((velocity, gain));
        } else if let Some((input, corner)) = fade_corner(name) {
            let position = if input == Input::Key { value.key()? } else { value.midi()? };
            let known = self.fades.iter().position(|fade| fade.0 == input);
            let mut corners = known.map_or([0, 0, 127, 127], |index| self.fades.remove(index).1);
            corners[corner] = position;
            self.fades.push((input, corners));
        } else {
            return Err(Rejection::UnknownOpcode);
        }
        Ok(())
    }

    pub fn apply(&self, region: &mut Region) {
        region.parameters = self.parameters.clone();
        for (&(_, parameter, _), term) in TERMS.iter().zip(self.terms) {
            match term {
                Some(factor) if parameter == Parameter::Amplitude => {
                    region.parameters.multiply(parameter, factor)
                }
                Some(term) => region.parameters.add(parameter, term),
                None => {}
            }
        }
        region.modulators =
            vec![Modulator::velocity_tracking(self.velocity_shape(), self.velocity_tracking)];
        region.modulators.extend(self.routes.iter().filter_map(|route| self.modulator(route)));
        region.modulators.extend(self.fades.iter().flat_map(|fade| self.fade(fade)));

        // Without a cutoff there is no filter, whatever would move it.
        if !(self.low_pass && self.has_cutoff) {
            for parameter in FILTER_PARAMETERS {
                region.parameters.set(parameter, Parameters::default().get(parameter));
            }
            region.modulators.retain(|modulator| !FILTER_PARAMETERS.contains(&modulator.target));
        }
    }

    fn velocity_shape(&self) -> Shape {
        if self.velocity_curve.is_empty() {
            return Shape::rising(Curve::Square);
        }
        let mut points = [&self.velocity_curve[..], &[(0, 0.0), (127, 1.0)]].concat();
        points.sort_by_key(|point| point.0);
        points.dedup_by_key(|point| point.0);
        Shape::Points(points)
    }

    fn route(&mut self, input: Input, target: Parameter) -> Result<&mut Route, Rejection> {
        let known =
            self.routes.iter().position(|route| (route.input, route.target) == (input, target));
        let index = known.unwrap_or(self.routes.len());
        if known.is_none() && index < MAX_MODULATORS {
            self.routes.push(Route {
                input,
                target,
                amount: 0.0,
                shape: Some(Shape::rising(Curve::Linear)),
            });
        }
        self.routes.get_mut(index).ok_or(Rejection::UnknownOpcode)
    }

    fn modulator(&self, route: &Route) -> Option<Modulator> {
        let Route { input, target, amount, .. } = *route;
        let shape = match (input, target) {
            _ if amount == 0.0 => return None,
            // The player applies volume, pan and expression to the whole channel.
            (Input::Controller(7 | 11), Parameter::Amplitude | Parameter::Decibels)
            | (Input::Controller(10), Parameter::Pan) => return None,
            (Input::Key, Parameter::Cutoff) => Shape::From(self.cutoff_centre),
            (Input::Key, Parameter::Pan) => Shape::From(self.pan_centre),
            (Input::Key, _) => Shape::From(self.amplitude_centre),
            (Input::Held, _) => Shape::From(0),
            _ => route.shape.clone()?,
        };
        Some(match target {
            Parameter::Cutoff => Modulator::new(input, shape, Effect::Cents, target, amount),
            Parameter::Amplitude => {
                let sources =
                    vec![(input, shape), (input, Shape::Points(vec![(0, amount as f32)]))];
                Modulator { sources, effect: Effect::Track, target, amount: 1.0 }
            }
            _ => Modulator::new(input, shape, Effect::Add, target, amount),
        })
    }

    fn fade(&self, &(input, corners): &(Input, [u8; 4])) -> [Modulator; 2] {
        let [by_key, by_velocity, by_controller] = self.equal_power;
        let equal_power = match input {
            Input::Key => by_key,
            Input::Velocity => by_velocity,
            _ => by_controller,
        };
        // A fade of no width is a step, with its own position on the loud side.
        let [in_from, in_to, out_from, out_to] = corners.map(f32::from);
        [(in_from.min(in_to - 1.0), in_to), (out_to.max(out_from + 1.0), out_from)].map(
            |(silent, full)| {
                let shape = Shape::Fade { silent, full, equal_power };
                Modulator::new(input, shape, Effect::Track, Parameter::Amplitude, 1.0)
            },
        )
    }
}

const FILTER_PARAMETERS: [Parameter; 4] = [
    Parameter::Cutoff,
    Parameter::Resonance,
    Parameter::SweepDepth(1, Depth::CutoffCents),
    Parameter::OscillatorDepth(2, Depth::CutoffCents),
];
