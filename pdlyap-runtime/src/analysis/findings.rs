//! What is known of one analysis. The rate is found at once, and each other theorem on first use.

use std::sync::{Arc, OnceLock};

use pdlyap_kernel::exact::Rational;
use pdlyap_kernel::problem::Model;
use pdlyap_kernel::theorem::Fate;

use super::changing::Changing;
use crate::proof::{Certificate, ConvergenceCertificate, Witness};
use crate::search::{
    Depth, Diagnostics, LowerBound, Monitor, Obstacle, OrbitSearch, STAGNANT, Slowest, Stop, diverging_in_space,
    never_settling, prove_convergence, tolerance,
};

pub struct Findings {
    pub model: Arc<Model>,
    pub certificate: Option<Certificate>,
    pub diagnostics: Diagnostics,
    /// The slowest quadratic problem that the search for a rate met.
    pub slowest: Slowest,
    pub depth: Depth,
    /// Every later search ends on it.
    pub stop: Stop,
    /// If the coefficients change, this is all that is known, and the model is the first step.
    pub changing: Option<Changing>,
    lower_bound: OnceLock<Witness>,
    quadratic: OnceLock<Witness>,
    divergence: OnceLock<Option<Witness>>,
    witness: OnceLock<Witness>,
    convergence: OnceLock<Result<ConvergenceCertificate, Obstacle>>,
}

impl Findings {
    pub fn new(
        model: Arc<Model>,
        certificate: Option<Certificate>,
        diagnostics: Diagnostics,
        slowest: Slowest,
        depth: Depth,
        stop: Stop,
    ) -> Self {
        let (lower_bound, quadratic, divergence, witness, convergence) = Default::default();
        Self {
            model,
            certificate,
            diagnostics,
            slowest,
            depth,
            stop,
            changing: None,
            lower_bound,
            quadratic,
            divergence,
            witness,
            convergence,
        }
    }

    /// For a method whose coefficients change, which leaves nothing to find later.
    pub fn with(self, changing: Option<Changing>) -> Self {
        let Some(Changing { witness, .. }) = &changing else { return self };
        let [lower_bound, quadratic, witness] = [witness; 3].map(|witness| witness.clone().into());
        let convergence = Err(Obstacle::FixedPoints("its coefficients change".to_owned())).into();
        Self { changing, lower_bound, quadratic, witness, divergence: None.into(), convergence, ..self }
    }

    fn checked(&self, problem: &Slowest) -> Witness {
        Witness::new(problem.check(&self.model))
    }

    /// The exact check of [`slowest`](Self::slowest).
    pub fn lower_bound(&self) -> &Witness {
        self.lower_bound.get_or_init(|| self.checked(&self.slowest))
    }

    /// The slowest quadratic problem. The search for a rate ends at the first with a radius of 1, where another may
    /// still circle or diverge.
    pub fn quadratic(&self) -> &Witness {
        let first = self.lower_bound();
        if self.slowest.estimate < STAGNANT || first.theorem.rate() > &Rational::ONE {
            return first;
        }
        self.quadratic.get_or_init(|| {
            let rivals = LowerBound::new(&self.model).map(|bound| bound.rivals_at_one(&self.stop)).unwrap_or_default();
            let mut best: Option<Witness> = None;
            for rival in rivals.iter().take_while(|_| !self.stop.is_stopped()).map(|rival| self.checked(rival)) {
                match rival.theorem.fate() {
                    Fate::NoLimit => return rival,
                    Fate::WrongPoint(_) => best = best.or(Some(rival)),
                    Fate::Open => {}
                }
            }
            best.unwrap_or_else(|| first.clone())
        })
    }

    pub fn convergence(&self) -> &Result<ConvergenceCertificate, Obstacle> {
        self.convergence.get_or_init(|| {
            prove_convergence(&self.model, &self.slowest.units, self.depth, &self.stop).map(ConvergenceCertificate::new)
        })
    }

    pub fn is_proved(&self) -> bool {
        self.certificate.is_some() || (!self.quadratic().refutes_convergence() && self.convergence().is_ok())
    }

    pub fn orbits(&self) -> Option<OrbitSearch> {
        (!self.stop.is_stopped()).then(|| OrbitSearch::new(&self.model, &self.slowest.units, &self.stop))?
    }

    /// The slowest problem of any kind. No orbit is sought where a proof leaves no room for one.
    pub fn witness(&self) -> &Witness {
        let quadratic = self.quadratic();
        let floor = quadratic.rate();
        let is_tight = match &self.certificate {
            Some(certificate) => is_tight(certificate.rate(), floor),
            None => floor >= STAGNANT && self.is_proved(),
        };
        if is_tight {
            return quadratic;
        }
        self.witness.get_or_init(|| {
            let divergence = self.divergence();
            let floor = divergence.map_or(floor, Witness::rate);
            // From 1 on, the search for any divergent orbit has just failed.
            let search = self.orbits().filter(|_| floor != 1.0 || self.certificate.is_some());
            let slowest = search.and_then(|search| search.witness(floor)).map(Witness::new);
            slowest.or(divergence.cloned()).unwrap_or_else(|| quadratic.clone())
        })
    }

    /// An orbit that grows, where no quadratic problem in the plane does. Failing that, a larger quadratic problem, or a run that
    /// never settles.
    fn divergence(&self) -> Option<&Witness> {
        let is_open = self.quadratic().rate() <= 1.0 && !self.is_proved();
        let path = || {
            (!self.quadratic().refutes_convergence())
                .then(|| never_settling(&self.model, &self.slowest.units, &self.stop))?
        };
        let in_space = || diverging_in_space(&self.model, &self.stop);
        let search =
            || OrbitSearch::divergence(&self.model, &self.slowest.units, &self.stop).or_else(in_space).or_else(path);
        self.divergence.get_or_init(|| is_open.then(search)?.map(Witness::new)).as_ref()
    }

    /// The witness that decides the answer. A quadratic problem that diverges does, and is the simplest to show.
    pub fn decisive(&self) -> &Witness {
        if self.quadratic().theorem.rate() > &Rational::ONE { self.quadratic() } else { self.witness() }
    }

    /// Whether the worst that is known is a run that tends to a wrong point.
    pub fn goes_astray(&self) -> bool {
        matches!(self.decisive().theorem.fate(), Fate::WrongPoint(_))
    }

    /// Whether a problem attains the rate 1, and none is known on which the states have no limit.
    pub fn stalls(&self) -> bool {
        self.certificate.is_none()
            && self.decisive().theorem.rate().is_one()
            && (!self.is_refuted() || self.goes_astray())
    }

    /// The simplest witness that refutes convergence, if [`is_refuted`](Self::is_refuted).
    pub fn refutation(&self) -> &Witness {
        if self.quadratic().refutes_convergence() {
            self.quadratic()
        } else {
            self.divergence().unwrap_or_else(|| self.witness())
        }
    }

    pub fn is_refuted(&self) -> bool {
        let refutes = Witness::refutes_convergence;
        !self.is_proved() && (refutes(self.quadratic()) || self.divergence().is_some() || refutes(self.witness()))
    }
}

/// Whether a rate that is attained is as good as one that is proved.
pub fn is_tight(proved: f64, attained: f64) -> bool {
    proved - attained <= 10.0 * tolerance(proved)
}
