//! The opcodes that set how a region sounds.

use super::names::{Aspect, Slots, controlled, controller, fade_corner};
use super::routes::Routes;
use super::value::{Rejection, Value, numbered};
use crate::flexible::SAMPLE_AND_HOLD;
use crate::limits::MAX_ROUTES;
use crate::modulator::{Curve, Effect, Input, Modulator, Shape};
use crate::parameter::{LfoPart, Parameter, Parameters, Route, Stage, WavePart};
use crate::region::Dialect;
use crate::{FilterKind, Region};

const DEFAULT_RELEASE: f64 = 0.001;
/// The opcodes that add to another, where the rest replace an outer header's value.
const TERMS: [(&str, Parameter, f64); 10] = [
    ("transpose", Parameter::Cents, 100.0),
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

const FILTERS: [(&str, FilterKind); 4] = [
    ("lpf", FilterKind::LowPass),
    ("bpf", FilterKind::BandPass),
    ("brf", FilterKind::Notch),
    ("hpf", FilterKind::HighPass),
];

#[derive(Clone)]
pub struct Sound {
    pub parameters: Parameters,
    terms: [Option<f64>; TERMS.len()],
    slots: Slots,
    routes: Routes,
    velocity_tracking: f64,
    velocity_curve: Vec<(u8, f32)>,
    /// For an input, where its fade in starts and ends, then its fade out.
    fades: Vec<(Input, [u8; 4])>,
    /// Whether fades by key, by velocity and by controller keep the power constant.
    equal_power: [bool; 3],
    /// `None` for a kind that a voice lacks.
    filter: Option<FilterKind>,
    has_cutoff: bool,
}

impl Default for Sound {
    fn default() -> Self {
        let mut parameters = Parameters::default();
        parameters.set(Parameter::Envelope(Stage::Release), DEFAULT_RELEASE);
        parameters.set(Parameter::DefaultRoute(Route::Wheel), 0.0);
        parameters.set(Parameter::DefaultRoute(Route::Pressure), 0.0);
        Self {
            parameters,
            terms: [None; _],
            slots: Slots::default(),
            routes: Routes::default(),
            velocity_tracking: 1.0,
            velocity_curve: Vec::new(),
            fades: Vec::new(),
            equal_power: [true; 3],
            filter: Some(FilterKind::LowPass),
            has_cutoff: false,
        }
    }
}

impl Sound {
    pub fn set(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        let law = || value.choice(&[("power", true), ("gain", false)]);
        let routes = &mut self.routes;
        match name {
            "amp_keycenter" => routes.centres[0] = value.key()?,
            "fil_keycenter" => routes.centres[1] = value.key()?,
            "pan_keycenter" => routes.centres[2] = value.key()?,
            "bend_down" | "benddown" => routes.bend[0] = Some(value.number()?),
            "bend_up" | "bendup" => routes.bend[1] = Some(value.number()?),
            "bend_step" | "bendstep" => routes.bend_steps = [value.number()?; 2],
            "bend_stepdown" => routes.bend_steps[0] = value.number()?,
            "bend_stepup" => routes.bend_steps[1] = value.number()?,
            "bend_smooth" => routes.bend_smooth_seconds = value.number()? / 1000.0,
            "amp_veltrack" => self.velocity_tracking = (value.number()? / 100.0).clamp(-1.0, 1.0),
            "xf_keycurve" => self.equal_power[0] = law()?,
            "xf_velcurve" => self.equal_power[1] = law()?,
            "xf_cccurve" => self.equal_power[2] = law()?,
            "fil_type" | "filtype" => {
                let (kind, poles) = value.text.split_once('_').unwrap_or_default();
                self.filter = Value { text: kind, ..value }.choice(&FILTERS).ok();
                self.filter.ok_or(Rejection::UnknownChoice)?;
                Value { text: poles, ..value }.choice(&[("2p", ()), ("2p_sv", ())])?;
            }
            _ => return self.set_by_pattern(name, value),
        }
        Ok(())
    }

    fn set_by_pattern(&mut self, name: &str, value: Value) -> Result<(), Rejection> {
        if let Some(index) = TERMS.iter().position(|term| term.0 == name) {
            self.terms[index] = Some(TERMS[index].2 * value.number()?);
        } else if let Some(("amp_velcurve_", velocity @ ..128)) = numbered(name) {
            let gain = value.number()?.clamp(0.0, 1.0) as f32;
            self.velocity_curve.retain(|point| point.0 != velocity as u8);
            self.velocity_curve.push((velocity as u8, gain));
        } else if let Some((input, corner)) = fade_corner(name) {
            let position = if input == Input::Key { value.key()? } else { value.midi()? };
            let known = self.fades.iter().position(|fade| fade.0 == input);
            if known.is_none() && self.fades.len() == MAX_ROUTES {
                return Err(Rejection::TooMany);
            }
            let mut corners = known.map_or([0, 0, 127, 127], |index| self.fades.remove(index).1);
            corners[corner] = position;
            self.fades.push((input, corners));
        } else if let Some((moved, number, aspect)) = controlled(name) {
            self.routes.set(self.slots.target(moved)?, Some(controller(number)?), aspect, value)?;
        } else if let Some(Ok(Input::Variable(slot))) =
            name.strip_suffix("_mod").map(|owner| self.slots.source(owner))
        {
            let is_product = value.choice(&[("add", 0), ("mult", 1)])?;
            self.routes.products = self.routes.products & !(1 << slot) | is_product << slot;
        } else if let Some(Ok(Input::Envelope(slot))) =
            name.strip_suffix("_ampeg").map(|owner| self.slots.source(owner))
        {
            let envelope = if value.number()? > 0.0 { slot + 1 } else { 0 };
            self.parameters.set(Parameter::AmplitudeEnvelope, envelope.into());
        } else {
            let target = self.slots.target(name)?;
            match target.source {
                Some(_) => self.routes.set(target, None, Aspect::Amount, value)?,
                None => self.set_parameter(target.parameter, target.unit * value.number()?)?,
            }
        }
        Ok(())
    }

    fn set_parameter(&mut self, parameter: Parameter, mut value: f64) -> Result<(), Rejection> {
        match parameter {
            Parameter::Cutoff => self.has_cutoff = true,
            Parameter::Point(slot, point, _) => {
                let last = self.parameters.get(Parameter::LastPoint(slot));
                self.parameters.set(Parameter::LastPoint(slot), last.max(point.into()));
            }
            Parameter::Lfo(slot, LfoPart::Wave(wave, part)) => {
                match (part, value as i64) {
                    (WavePart::Shape, -1 | 12) => value = SAMPLE_AND_HOLD.into(),
                    (WavePart::Shape, ..0 | 8..) => return Err(Rejection::UnknownChoice),
                    _ => {}
                }
                let last = Parameter::Lfo(slot, LfoPart::LastWave);
                self.parameters.set(last, self.parameters.get(last).max(wave.into()));
            }
            _ => {}
        }
        self.parameters.set(parameter, value);
        Ok(())
    }

    /// Makes `region` sound so. Its waveform has `rate` frames a second.
    pub fn apply(&self, region: &mut Region, rate: u32) {
        (region.dialect, region.parameters) = (Dialect::Sfz, self.parameters.clone());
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
        self.routes.apply(region, rate);
        region.modulators.extend(self.fades.iter().flat_map(|fade| self.fade(fade)));

        use Route::{Chorus, Expression, Pan, Reverb, Volume};
        for (number, route) in
            [(7, Volume), (10, Pan), (11, Expression), (91, Reverb), (93, Chorus)]
        {
            let input = Input::Controller(number);
            if self.routes.reads(input) || self.fades.iter().any(|fade| fade.0 == input) {
                region.parameters.set(Parameter::DefaultRoute(route), 0.0);
            }
        }
        // Without a cutoff there is no filter, whatever would move it.
        match self.filter.filter(|_| self.has_cutoff) {
            Some(kind) => region.parameters.set(Parameter::FilterKind, (kind as u8).into()),
            None => {
                region.parameters.remove(Parameter::acts_on_filter);
                region.modulators.retain(|modulator| !modulator.target.acts_on_filter());
            }
        }
    }

    fn velocity_shape(&self) -> Shape {
        if self.velocity_curve.is_empty() {
            return Shape::rising(Curve::Square);
        }
        let mut points = [&self.velocity_curve[..], &[(0, 0.0), (127, 1.0)]].concat();
        points.sort_by_key(|point| point.0);
        points.dedup_by_key(|point| point.0);
        Shape::Points(points.into())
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
