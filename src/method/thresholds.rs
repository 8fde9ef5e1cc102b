//! The default method's thresholds. Curvatures are relative to the diagonal.
//!
//! A line with figures says what happened when it alone was made ten times larger (x10) or smaller
//! (/10), on a few seconds' worth of the tests, public cases and engineering models that read it.
//! Counts are totals over the solves that converged both ways.

// The stopping criterion.

/// The estimate may be this many tolerances. It is usually several times the error.
/// x10: 2% fewer products, more errors over 10 tolerances. /10: 4% more products.
pub const ALLOWED_ERROR: f64 = 10.0;
/// A's least curvature where the diagonal is that of B diag(K)^-1 B'. Theory gives 1/6 to 1/2.5
/// at worst; the margin between ten tolerances and the promised hundred covers the difference.
/// x10: 9% more products, 45% more factorizations. /10: 3% more products.
pub const LEAST_CURVATURE: f64 = 0.5;
/// Below this curvature the host's diagonal is too large to stand alone in the residual.
/// x10: no change. /10: no change.
pub const LEAST_USUAL_CURVATURE: f64 = 0.02;
/// Above this one it is too small, once the test of visibility or rounding has confirmed that.
/// x10: under 2% change. /10: 3% more factorizations.
pub const MOST_USUAL_CURVATURE: f64 = 1000.0;
/// Beyond this one, the residual with the host's diagonal would be lost in rounding.
/// x10: under 2% change. /10: under 2% change.
pub const FAR_TOO_SMALL: f64 = 1e7;
/// A diagonal this far below A's own is taken to stand for A's small eigenvalues.
/// x10: 4% more products. /10: wrong answers pass.
pub const BELOW_OWN_DIAGONAL: f64 = 1.25;
/// The unexplored share of the unknowns counts as at least this: a small rest is mostly luck.
/// x10: meaningless, as it is a share. /10: no change.
pub const LEAST_UNEXPLORED: f64 = 0.75;
/// A pivot under this shows that a diagonal does not stand for those.
/// x10: 10% more products. /10: one more solve fails.
pub const DISPROVING_PIVOT: f64 = 1.0;
/// So does a contact whose product with a random vector is under this share of it.
/// x10: no change. /10: no change.
pub const FAINT_CONTACT: f64 = 0.03;
/// Or a patch of contacts, which luck affects less, under this one.
/// x10: 4% more products. /10: no change.
pub const FAINT_PATCH: f64 = 0.5;
/// So does a solve whose products exceed this share of the unknowns. A compact body needs far
/// fewer, and among so few contacts two nearly equal ones can hide a large error.
/// x10: wrong answers pass. /10: about 20% more products on a finely meshed brick.
pub const MOST_EXPLORED_SHARE: f64 = 0.33;
/// The pivots of a compact body come down to this, though not always below A's mean diagonal.
/// x10: no change. /10: 4% more products in a typical solve.
pub const COMPACT_CURVATURE: f64 = 10.0;
/// A residual under this share of |A x| is rounding.
/// x10: one case takes over 6 times the time. /10: 3% more products.
pub const ROUNDING: f64 = 2e-15;
/// So is one under this share that has stopped falling: a direct solve with K leaves that much.
/// x10: under 2% change. /10: under 2% change.
pub const IDLE_ROUNDING: f64 = 1e-12;
/// The rounding of many steps adds up, so a step or an idle residual may be this many `ROUNDING`s.
pub const ROUNDING_SLACK: f64 = 100.0;
/// The test of visibility is passed when no entry of the planted error, about 1, is above this.
/// x10: wrong answers pass. /10: 9% more products.
pub const PLANTED_ERROR_LEFT: f64 = 0.5;
/// Once it has taken this share of the solve's products, that need hold only for patches.
/// x10: 4% more products. /10: under 2% change.
pub const TEST_SHARE: f64 = 0.1;
/// Nor does it end while one entry holds this share of the squares that are left.
/// x10: 2% fewer products. /10: 15% more products.
pub const CONCENTRATED: f64 = 0.2;
/// The contacts in a patch.
/// x10: 2 more solves fail. /10: 4% more products.
pub const PATCH_CONTACTS: usize = 8;
/// That test takes smaller ones where there would be fewer patches than this. Two nearly equal
/// contacts can hide in a patch, and among few contacts their error is a large share of the forces.
/// x10: under 2% change. /10: 2% fewer products, more errors over 10 tolerances.
pub const LEAST_PATCHES: usize = 32;
/// The products that the test keeps.
/// x10: 5% fewer products, one more solve fails. /10: 6% more products.
pub const TEST_IMAGES: usize = 6;
/// At least this share of a product is new, unless A has scales that lie far apart.
/// x10: under 2% change. /10: under 2% change.
pub const USUAL_NEW_SHARE: f64 = 0.3;
/// It has failed once that error's curvature is this far below theta.
/// x10: under 2% change. /10: under 2% change.
pub const HIDDEN_CURVATURE: f64 = 1e-4;
/// Past its budget it goes on while each product leaves under this share of the squares.
/// x10: 32% more products. /10: under 2% change.
pub const STEADY_TEST: f64 = 0.95;
/// But never for more than this many budgets.
/// x10: no change. /10: under 2% change.
pub const LONGEST_TEST: usize = 3;
/// It may always take this many products.
/// x10: 45% more products. /10: 2% fewer products, but more on a reused handle.
pub const LEAST_TEST_PRODUCTS: usize = 12;
/// At rounding, the forces' error is taken as this share of their path in the last tenth of the steps.
/// x10: 3% more factorizations. /10: under 2% change.
pub const RECENT_PATH: f64 = 0.3;
/// An eigenvalue under this share of A's norm is zero.
/// x10: under 2% change. /10: one more solve fails.
pub const NULL_EIGENVALUE: f64 = 3e-14;

// Diagnosis.

/// Beyond this asymmetry A is refused. Published matrices reach 2.5e-3.
/// x10: wrong answers pass. /10: under 2% change.
pub const UNSYMMETRIC: f64 = 0.05;
/// A negative curvature beyond this share of the largest is neither rounding nor an inexact product.
/// x10: no change. /10: no change.
pub const INDEFINITE: f64 = 2e-4;
/// An overlap under this share of the largest is the rounding of a gap.
/// x10: no change. /10: no change.
pub const GAP_ROUNDING: f64 = 1e-9;
/// Fresh products may contradict the iteration this often without gain before they are blamed.
/// x10: 4 more solves succeed, a hopeless one takes far longer. /10: 7 more solves fail.
pub const STRIKES: usize = 3;
/// A fresh residual this many tolerances away shows that A is not what was multiplied before.
/// x10: no change. /10: no change.
pub const FAR_OFF: f64 = 100.0;
/// Forces are tested for a ray each time that they have grown by this factor.
/// x10: problems with no solution are misdiagnosed. /10: under 2% change.
pub const RUNAWAY: f64 = 100.0;
/// Entries under this share of the largest are the bounded part of such forces.
/// x10: under 2% change. /10: no change.
pub const RAY_SHARE: f64 = 1e-4;
/// The most products for the search of a ray.
/// x10: 3% more products. /10: under 2% change.
pub const RAY_PRODUCTS: usize = 30;
/// |A ray| under this share of |A| |ray| is zero. Anything more may be a very heavy body.
/// x10: under 2% change. /10: under 2% change.
pub const NULL_RAY: f64 = 4e-15;
/// Forces this many times the load count as none that balance it.
/// x10: no change. /10: no change.
pub const ABSURD_FORCE: f64 = 1e6;
/// The weight of |x|^2, which keeps the search for balancing forces bounded.
/// x10: no change. /10: no change.
pub const BALANCE_WEIGHT: f64 = 1e-11;
/// That search ends when this share of the load is left.
/// x10: no change. /10: no change.
pub const BALANCED: f64 = 1e-7;
/// The softness of the equalities in the test for sliding, and one over the motion that it allows.
/// x10: under 2% change. /10: under 2% change.
pub const SLIDING_SOFTNESS: f64 = 1e-7;
/// Friction must fall short of the load by this share. Nearer to the limit, a solve stalls.
/// x10: under 2% change. /10: under 2% change.
pub const SHORTFALL: f64 = 1e-2;
/// No contact may close or open by more than this share of the sliding.
/// x10: no change. /10: no change.
pub const CLOSING_MOTION: f64 = 1e-3;
/// That test is made once this many model problems in a row have had no solution.
/// x10: one case takes over 6 times the time. /10: 4% more factorizations.
pub const FAILED_MODELS: usize = 3;

// The main loop.

/// A step may be the last if its unexplored part is within this many times the allowed change.
/// x10: under 2% change. /10: 3% more products.
pub const CLOSING: f64 = 5.0;
/// Ten iterations that leave this share of the residual are slow enough for smoothing to pay.
/// x10: 6% more products on a large sphere. /10: under 2% change.
pub const SLOW_GAIN: f64 = 0.03;
/// Smoothing starts at this many tolerances. It gains a factor of about three.
/// x10: under 2% change. /10: under 2% change.
pub const SMOOTHED: f64 = 10.0;
/// A spectral model converges faster, and looks this much further ahead.
/// x10: under 2% change. /10: under 2% change.
pub const LOOK_AHEAD: f64 = 20.0;
/// A step is not taken if A resists it this many times more than the model thought.
/// x10: under 2% change. /10: under 2% change.
pub const OVERSHOOT: f64 = 30.0;
/// A warm start whose product is this many times the load is dropped.
/// x10: no change. /10: no change.
pub const WILD_START: f64 = 1e6;
/// No change of course before this many iterations, which most solves never reach.
/// x10: one case takes over 6 times the time. /10: 11% more products.
pub const GRACE: usize = 60;
/// A solve has stalled if the last half of at least this many iterations gained under `LEAST_PROGRESS`.
/// x10: one case takes over 6 times the time. /10: 11% more products.
pub const STALL_PATIENCE: usize = 400;
/// That gain, as the logarithm of the factor by which the level fell.
/// x10: no change. /10: no change.
pub const LEAST_PROGRESS: f64 = 0.1;
/// It has also stalled after this many idle steps in a row along known directions. They take no
/// product, so the model that has failed stays as it is.
/// x10: no change. /10: no change.
pub const KNOWN_STEPS: usize = 30;
/// A is formed after this many iterations for each unknown at the earliest. The forecast of those
/// that remain can be several times too high, and forming then adds under a third to the products.
/// x10: under 2% change. /10: under 2% change.
pub const FORMING_WAIT: f64 = 10.0 / 3.0;
/// On a flat spectrum the directions gain nothing later, so the forecast can be believed sooner.
/// x10: 30% more products. /10: 9% fewer products.
pub const FLAT_FORMING_WAIT: f64 = 0.125;
/// The most that a flat spectrum adds to that.
/// x10: no change. /10: no change.
pub const FLAT_PATIENCE: usize = 100_000;
/// Below this spread of curvatures, A has no large eigenvalues for directions to take out.
/// x10: no change. /10: two cases take over 6 times the time.
pub const FLAT: f64 = 30.0;
/// The directions that keep the method conjugate where more of them gain nothing.
/// x10: 13% fewer products on a large sphere, twice the memory. At 4: 28% more products there.
pub const FEW_DIRECTIONS: usize = 7;
/// The curvatures of a compact solid spread by less than this times the root of the unknowns' number.
/// x10: no change on the sphere. /10: no change on the sphere.
pub const COMPACT_SPREAD: f64 = 2.0;
/// For such an A, only a few directions are kept once they have grown to this many entries.
/// x10: 13% fewer products on a large sphere, twice the memory. /10: 9% more on a smaller one.
pub const CHEAP_ENTRIES: usize = 2_300_000;
/// What an entry of a formed A costs in all its copies, the factors' fill aside.
/// x10: no change. /10: no change.
pub const BYTES_PER_FORMED_ENTRY: usize = 120;
/// Without a diagonal, one is estimated once this many directions hold A's smooth part.
/// x10: over 60% more products on mixed materials. /10: one more solve fails.
pub const DIRECTIONS_BEFORE_DIAGONAL: usize = 12;
/// A contact's entries of a disproved diagonal are evened out if they differ by this factor.
/// x10: no change. /10: under 2% change.
pub const LOPSIDED: f64 = 30.0;
/// The products for that estimate.
/// x10: 14% more products. /10: 6% more products.
pub const DIAGONAL_PROBES: usize = 6;
/// No estimate is needed if one probe puts every contact within this factor of the mean.
/// x10: 3% fewer products, but over 50% more on mixed materials. /10: 2% more products.
pub const EVEN_BY_ONE_PROBE: f64 = 50.0;
/// Nor if all of them put it within this one.
/// x10: 4% fewer products. /10: under 2% change.
pub const EVEN_BY_ALL_PROBES: f64 = 20.0;

// The models of A.

/// Theta starts this far below the first pivot, and the lead falls as one over the count squared.
/// x10: 8% more products. /10: 13% fewer factorizations, but 5 more solves fail.
pub const RUN_AHEAD: f64 = 30.0;
/// One small pivot can take theta only this far below the median of the last five.
/// x10: 2% fewer factorizations. /10: one case takes over 6 times the time.
pub const THETA_BELOW_MEDIAN: f64 = 0.1;
/// Theta of a solid body, where pivots are not at hand.
/// x10: 3% more products. /10: two more solves fail, and a wrong answer passes.
pub const SOLID_CURVATURE: f64 = 2.3;
/// With fewer directions the method would not be conjugate; they are held on any budget.
/// x10: the memory budget is exceeded. /10: no change.
pub const LEAST_DIRECTIONS: usize = 4;
/// The share of the limit that compression keeps as dominant Ritz vectors.
/// x10: meaningless, as it is a share. /10: 4% more products, 4 times the factorizations.
pub const KEPT_DOMINANT: f64 = 0.4;
/// The share that it keeps of the newest directions.
/// x10: meaningless, as it is a share. /10: under 2% change.
pub const KEPT_NEWEST: f64 = 0.3;
/// A newest direction of which this share is new is kept without orthogonalizing.
/// x10: under 2% change. /10: no change.
pub const KEPT_AS_IT_IS: f64 = 1e-2;
/// A vector with less than this share in a span is orthogonal to it, and the other way round.
/// x10: no change. /10: no change.
pub const NEARLY_ORTHOGONAL: f64 = 1e-4;
/// A step is multiplied as it is unless that would raise the directions' condition number past this.
/// x10: 2% more factorizations, one more solve fails. /10: under 2% change.
pub const MAX_GROWTH: f64 = 300.0;
/// A step with a smaller new part has none.
/// x10: no change. /10: no change.
pub const IN_SPAN: f64 = 1e-12;
/// The model's least curvature, relative to theta.
/// x10: one case takes over 6 times the time. /10: under 2% change.
pub const LEAST_SHIFT: f64 = 1e-10;
/// The asymmetry that rounding alone may show.
/// x10: under 2% change. /10: under 2% change.
pub const USUAL_ASYMMETRY: f64 = 1e-9;
/// This many times the usual asymmetry, against an earlier solve's products, shows a changed A.
/// x10: no change. /10: under 2% change.
pub const SURPRISE: f64 = 30.0;
/// The first products of a solve are tested against every direction.
/// x10: one more solve fails. /10: under 2% change.
pub const THOROUGH_PRODUCTS: usize = 5;
/// A difference of products with more asymmetry is spoilt by cancellation.
/// x10: no change. /10: under 2% change.
pub const DIFFERENCE_ASYMMETRY: f64 = 1e-5;
/// A product whose error passes this share of theta teaches nothing.
/// x10: 4% more factorizations. /10: 3% more factorizations.
pub const NOISY: f64 = 0.1;
/// One whose error passes this share is not handed to the next solve.
/// x10: no change. /10: no change.
pub const INHERITED_ERROR: f64 = 1e-4;
/// The factor by which a product's error may pass its estimate.
/// x10: no change. /10: no change.
pub const ERROR_BOUND_MARGIN: f64 = 30.0;
/// The most columns of a spectral model, whose work grows with their cube.
/// x10: no change. /10: 14% more products, one more solve fails.
pub const MOST_SPECTRAL_COLUMNS: usize = 320;
/// A mode this near to theta is left out.
/// x10: under 2% change. /10: under 2% change.
pub const LEAST_GAIN: f64 = 1e-4;
/// The least stiffness of a model with springs, which a loose body would bring to zero.
/// x10: under 2% change. /10: under 2% change.
pub const SOFTEST_WITH_SPRINGS: f64 = 1e-8;
/// The modes that a changed A takes as its guess.
/// x10: under 2% change. /10: 11% more products.
pub const CARRIED_MODES: usize = 80;
/// A guess is kept if it leaves under this share of the squared error that theta alone does, and
/// while theta keeps this share of its value.
/// x10: under 2% change. /10: under 2% change.
pub const RELATED: f64 = 0.5;
/// A body's mode this many times theta is eliminated as late as a rigid one.
/// x10: under 2% change. /10: under 2% change.
pub const SOFT_MODE: f64 = 1e4;
/// With more asymmetry than this, bodies are coupled or products are of another A.
/// x10: no change. /10: no change.
pub const COUPLED: f64 = 1e-3;
/// The bodies' models are given up after this many products in a row that gained nothing.
/// x10: under 2% change. /10: under 2% change.
pub const BARREN_PRODUCTS: usize = 8;

// The model's contact problem.

/// The change in a contact's derivative that Newton's method ignores while it converges well.
/// x10: 4% more products, some cases 3 times the time. /10: 2% more products.
pub const JACOBIAN_SLACK: f64 = 0.2;
/// The most passes over the directions before the interior point takes over.
/// x10: under 2% change. /10: under 2% change.
pub const MOST_SWEEPS: usize = 30;
/// The line search ends here.
/// x10: under 2% change. /10: under 2% change.
pub const SHORTEST_NEWTON_STEP: f64 = 1.0 / 32.0;
/// A low-rank model is solved once its error is this share of the step.
/// x10: under 2% change. /10: under 2% change.
pub const MODEL_ACCURACY: f64 = 1e-3;
/// And a sparse or a spectral one, at this share.
/// x10: 8% more products. /10: 7% more factorizations, one more solve fails.
pub const SPARSE_MODEL_ACCURACY: f64 = 1e-2;
/// Made feasible, a sparse model's solution must still cut the residual to this share.
/// x10: 8% more products. /10: 8% more products.
pub const FEASIBLE_GAIN: f64 = 0.1;
/// The proximal term on the multipliers, which open contacts leave undetermined.
/// x10: under 2% change. /10: no change.
pub const MULTIPLIER_WEIGHT: f64 = 1e-9;
/// If that term carries this share of the step, the equalities are not met.
/// x10: no change. /10: no change.
pub const ADRIFT: f64 = 1e-5;
/// The proximal weight for a sparse model, whose rows may be redundant.
/// x10: under 2% change. /10: one more solve fails.
pub const MODEL_WEIGHT: f64 = 1e-10;
/// The share of the forces that rounding may move between redundant contacts in one step.
/// x10: one more solve fails. /10: 3% more factorizations.
pub const TRADED_FORCE: f64 = 1e-3;
/// The weight with which Newton's method finishes a sparse model from an interior point.
/// x10: one case takes over 6 times the time. /10: under 2% change.
pub const MODEL_FINISH_WEIGHT: f64 = 1e-6;
/// The factorizations of a sparse model that may pass without halving its error.
/// x10: 87% more factorizations. /10: 9% more factorizations.
pub const MODEL_PATIENCE: usize = 4;
/// The first path on a model starts with gaps of at most this many elastic motions.
/// x10: one case takes over 6 times the time. /10: under 2% change.
pub const NEAR_START: f64 = 10.0;
/// A sparse solve that misses by less than this share needs no refinement.
/// x10: under 2% change. /10: under 2% change.
pub const EXACT_SOLVE: f64 = 1e-9;
/// The interior point hands a model over at this share of its first error.
/// x10: 3% fewer factorizations, two cases far slower. /10: 4% more factorizations.
pub const PATH_GOAL: f64 = 1e-4;

// The interior point.

/// A bound or a gap this many times the forces' scale counts as infinite, and one this many times
/// smaller as zero. That covers codes that write infinity as 1e20, in any units.
/// x10: no change. /10: no change.
pub const REMOTE: f64 = 1e12;
/// A contact whose gap is over this many times that scale starts with less force.
/// x10: 3% fewer factorizations, two cases far slower. /10: 10% more factorizations.
pub const NEAR_GAP: f64 = 10.0;
/// The start's gaps are at least this share of that scale.
/// x10: under 2% change. /10: under 2% change.
pub const LEAST_START_GAP: f64 = 0.1;
/// A shorter first step shows that the start was too small.
/// x10: 2.8 times the factorizations. /10: 2% more factorizations.
pub const SHORT_FIRST_STEP: f64 = 0.1;
/// The share of the way to the boundary that a step may go.
/// x10: meaningless, as it is a share. /10: at least 7 times the factorizations.
pub const BOUNDARY_SHARE: f64 = 0.95;
/// The least share of the complementarity that a step aims to keep.
/// x10: 56% more factorizations. /10: 4% more factorizations, one more solve fails.
pub const LEAST_CENTRING: f64 = 0.05;
/// After a shorter step the path has folded.
/// x10: under 2% change. /10: under 2% change.
pub const SHORTEST_STEP: f64 = 1e-3;
/// The path ends at this share of its first complementarity.
/// x10: no change. /10: no change.
pub const PATH_END: f64 = 1e-24;
/// Or after this many steps.
/// x10: 11% more factorizations. /10: at least 2.7 times the factorizations.
pub const INTERIOR_STEPS: usize = 60;

// Newton's method with an assembled A.

/// The residual at which the interior point first lets Newton's method try.
/// x10: 9% fewer factorizations. /10: 7% more factorizations.
pub const HANDOVER: f64 = 1e-3;
/// The first proximal weight from a warm start.
/// x10: 2% more factorizations. /10: under 2% change.
pub const WARM_WEIGHT: f64 = 1e-9;
/// A smaller proximal weight would be lost in rounding.
/// x10: under 2% change. /10: under 2% change.
pub const LEAST_PROXIMAL_WEIGHT: f64 = 1e-14;
/// A larger one would only shorten the steps.
/// x10: no change. /10: no change.
pub const MOST_PROXIMAL_WEIGHT: f64 = 100.0;
/// The steps in which the error around one centre must halve.
/// x10: under 2% change. /10: 50% more factorizations.
pub const STEPS_PER_CENTRE: usize = 6;
/// The factor on the proximal weight when it has halved in one step, in two, or in more.
pub const WEIGHT_CUTS: [f64; 3] = [0.1, 0.2, 0.5];
/// And when it has not.
/// x10: under 2% change. /10: under 2% change.
pub const WEIGHT_GROWTH: f64 = 3.0;
/// The factorizations that may pass without gain on a quick try.
/// x10: 13% more factorizations. /10: under 2% change.
pub const QUICK_PATIENCE: usize = 3;
/// And after a path has failed.
/// x10: hard cases take 6 times the time. /10: an unbounded problem takes more products.
pub const PATIENCE: usize = 30;
/// Bounds the last resort's patience times A's entries, so that a large problem ends in time.
/// x10: no change. /10: no change.
pub const LAST_EFFORT: usize = 50_000_000;
