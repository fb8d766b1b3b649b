// A thermo package for OpenFOAM 2412 that asks fenchel, with homogeneous equilibrium through the dome.
//
// OpenFOAM asks for properties by p and T, which do not fix a wet state. So each cell and each boundary face keeps the
// state that its pressure and energy last gave, and answers from that.
#include <fenchel/fenchel.h>

#include <array>
#include <cmath>
#include <memory>
#include <utility>
#include <vector>

#include "heRhoThermo.H"
// This one relies on those before it.
#include "basicMixture.H"
#include "makeThermo.H"

namespace Foam {

struct Properties {
  scalar p, T, energy, rho, c, cp, cv, mu, lambda;
  scalar Q;  // NaN outside the dome.
};

// The table or the fluid that a case names, prepared for one form of the energy.
class fenchelSource {
 public:
  fenchelSource(const dictionary& dict, const std::string& energy)
      : energy_(energy), molWeight_(dict.getOrDefault<scalar>("molWeight", 0)) {
    const auto check = [&](fenchel_code code) {
      if (code != FENCHEL_SUCCESS) FatalIOErrorInFunction(dict) << fenchel_message() << exit(FatalIOError);
    };
    fileName name(dict.get<fileName>("source"));
    fenchel_source* opened = nullptr;
    check(fenchel_open(name.expand().c_str(), &opened));
    std::unique_ptr<fenchel_source, void (*)(fenchel_source*)> source(opened, fenchel_source_free);
    const std::string outputs = "p,T," + energy + ",rho,c,cp,cv,mu,lambda,Q";
    if (const dictionary* table = dict.findDict("tabulate")) {
      const std::string pairs = "p,T p," + energy;
      const auto T = table->get<FixedList<scalar, 2>>("T");
      const auto p = table->get<FixedList<scalar, 2>>("p");
      fenchel_table_options wanted{pairs.c_str(), outputs.c_str(), {T[0], T[1]}, {p[0], p[1]}};
      wanted.tolerance = table->getOrDefault<scalar>("tolerance", 0);
      const fenchel_execution oneThread{FENCHEL_BACKEND_CPU, 1};
      check(fenchel_tabulate(source.get(), &wanted, &oneThread, &opened));
      source.reset(opened);
    }
    const fenchel_query_options options{FENCHEL_PHASE_STABLE, dict.getOrDefault("clamp", false) ? 1 : 0};
    const auto prepare = [&](const std::string& inputs, const std::string& outputs) {
      fenchel_query* query = nullptr;
      check(fenchel_prepare(source.get(), inputs.c_str(), outputs.c_str(), &options, &query));
      return Query(query, fenchel_query_free);
    };
    byTemperature_ = prepare("p,T", outputs);
    byEnergy_ = prepare("p," + energy, outputs);
    Info << fenchel_query_notices(byEnergy_.get());

    fenchel_limits limits;
    check(fenchel_get_limits(source.get(), &limits));
    if (!std::isnan(limits.T_critical))
      ofPhases_ = prepare("p,Q", "void,cp_liquid,cp_vapour,mu_liquid,mu_vapour,lambda_liquid,lambda_vapour");
  }

  Properties atTemperature(scalar p, scalar T) const { return lookUp(byTemperature_, p, "T", T); }
  Properties atEnergy(scalar p, scalar energy) const { return lookUp(byEnergy_, p, energy_.c_str(), energy); }

  scalar molWeight() const {
    if (molWeight_ <= 0) FatalErrorInFunction << "This case needs molWeight beside source" << exit(FatalError);
    return molWeight_;
  }

 private:
  using Query = std::shared_ptr<fenchel_query>;

  Properties lookUp(const Query& query, scalar p, const char* name, scalar value) const {
    std::array<double, 10> found;
    const fenchel_status status = fenchel_lookup(query.get(), p, value, found.data());
    Properties state{p, found[1], found[2], found[3], found[4], found[5], found[6], found[7], found[8], found[9]};
    if (!std::isnan(state.Q)) mix(state, found[0]);
    if (std::isnan(state.cp + state.mu + state.lambda)) {
      FatalErrorInFunction << "fenchel lacks properties at p = " << p << ", " << name << " = " << value
                           << ", where the status is " << fenchel_status_name(status) << exit(FatalError);
    }
    if (status != FENCHEL_OK && !std::exchange(warned_.at(status), true)) {
      WarningInFunction << "The status is " << fenchel_status_name(status) << " at p = " << p << ", " << name << " = "
                        << value << ". This is said only once." << endl;
    }
    return state;
  }

  // The phases side by side: cp by mass, the viscosity by McAdams's rule, and the conductivity by volume. With cv equal
  // to cp, the sound speed that OpenFOAM forms from gamma and psi is the equilibrium one.
  void mix(Properties& state, scalar p) const {
    std::array<double, 7> found;
    fenchel_lookup(ofPhases_.get(), p, state.Q, found.data());
    const auto [voidFraction, cpLiquid, cpVapour, muLiquid, muVapour, lambdaLiquid, lambdaVapour] = found;
    state.cp = state.cv = lerp(cpLiquid, cpVapour, state.Q);
    state.mu = 1 / lerp(1 / muLiquid, 1 / muVapour, state.Q);
    state.lambda = lerp(lambdaLiquid, lambdaVapour, voidFraction);
  }

  std::string energy_;
  scalar molWeight_;
  Query byTemperature_, byEnergy_, ofPhases_;
  mutable std::array<bool, FENCHEL_APPROXIMATE + 1> warned_{};
};

// One cell or face, with the members that heRhoThermo calls. It updates a place by THE() or, where T is fixed, by
// psi().
template <bool IsEnthalpy>
class fenchelState {
 public:
  static const bool incompressible = false;
  static const bool isochoric = false;
  static word typeName() { return IsEnthalpy ? "fenchel,sensibleEnthalpy" : "fenchel,sensibleInternalEnergy"; }
  static word heName() { return IsEnthalpy ? "h" : "e"; }

  explicit fenchelState(const fenchelSource& source) : source_(&source) {}

  scalar THE(scalar energy, scalar p, scalar /*guess*/) const { return (last_ = source_->atEnergy(p, energy)).T; }
  scalar psi(scalar p, scalar T) const {
    last_ = at(p, T);
    return gamma(p, T) / sqr(last_.c);
  }

  // Boundary conditions take differences of this between a face and its cell, so it must not depend on the place.
  scalar HE(scalar p, scalar T) const { return source_->atTemperature(p, T).energy; }

  scalar rho(scalar p, scalar T) const { return at(p, T).rho; }
  scalar Cp(scalar, scalar) const { return last_.cp; }
  scalar Cv(scalar, scalar) const { return last_.cv; }
  scalar Cpv(scalar, scalar) const { return IsEnthalpy ? last_.cp : last_.cv; }
  scalar gamma(scalar, scalar) const { return last_.cp / last_.cv; }
  scalar CpByCpv(scalar p, scalar T) const { return last_.cp / Cpv(p, T); }
  scalar mu(scalar, scalar) const { return last_.mu; }
  scalar alphah(scalar, scalar) const { return last_.lambda / last_.cp; }
  scalar Hc() const { return 0; }
  scalar W() const { return source_->molWeight(); }

  // OpenFOAM's fields hold no NaN.
  scalar quality() const { return std::isnan(last_.Q) ? -1 : last_.Q; }

 private:
  Properties at(scalar p, scalar T) const {
    return p == last_.p && T == last_.T ? last_ : source_->atTemperature(p, T);
  }

  const fenchelSource* source_;
  mutable Properties last_{};
};

template <class State>
class cellStates : public basicMixture {
 public:
  using thermoType = State;
  static word typeName() { return "cellStates<" + State::typeName() + '>'; }

  cellStates(const dictionary& dict, const fvMesh& mesh, const word& phaseName)
      : basicMixture(dict, mesh, phaseName), source_(dict.subDict("mixture"), State::heName()) {}

  const State& cellMixture(label cell) const { return place(0, cell); }
  const State& patchFaceMixture(label patch, label face) const { return place(1 + patch, face); }
  void read(const dictionary& dict) { source_ = fenchelSource(dict.subDict("mixture"), State::heName()); }

 private:
  // The lists grow as they are asked, and so follow a mesh that is refined.
  const State& place(std::size_t list, std::size_t index) const {
    if (list >= states_.size()) states_.resize(list + 1);
    if (index >= states_[list].size()) states_[list].resize(index + 1, State(source_));
    return states_[list][index];
  }

  fenchelSource source_;
  mutable std::vector<std::vector<State>> states_;
};

// It also writes the vapour fraction Q, and the energy of the wet cells, without which a restart would lose their
// vapour.
template <class BasicThermo, class Mixture>
class fenchelThermo : public heRhoThermo<BasicThermo, Mixture> {
  using Base = heRhoThermo<BasicThermo, Mixture>;

 public:
  TypeName("fenchelThermo");

  template <class... Names>
  explicit fenchelThermo(const fvMesh& mesh, const Names&... names)
      : Base(mesh, names...), Q_(kept("Q", dimless)), wetEnergy_(kept("wetEnergy", dimEnergy / dimMass)) {
    forAll(Q_, cell) {
      if (Q_[cell] >= 0) this->he_[cell] = wetEnergy_[cell];
    }
    if (gMax(Q_.primitiveField()) >= 0) this->he_.correctBoundaryConditions();
    correct();
  }

  void correct() override {
    Base::correct();
    forAll(Q_, cell) {
      Q_[cell] = this->cellMixture(cell).quality();
      wetEnergy_[cell] = Q_[cell] < 0 ? -1 : this->he_[cell];
    }
    Q_.correctBoundaryConditions();
    wetEnergy_.correctBoundaryConditions();
  }

 private:
  volScalarField kept(const word& name, const dimensionSet& dimensions) const {
    const fvMesh& mesh = this->T_.mesh();
    const IOobject file(this->phasePropertyName(name), mesh.time().timeName(), mesh, IOobject::READ_IF_PRESENT,
                        IOobject::AUTO_WRITE);
    return {file, mesh, dimensionedScalar(dimensions, -1), fvPatchFieldBase::zeroGradientType()};
  }

  volScalarField Q_, wetEnergy_;
};

using byEnthalpy = fenchelState<true>;
using byInternalEnergy = fenchelState<false>;
defineThermoPhysicsThermo(rhoThermo, heRhoThermo, cellStates, byEnthalpy);
defineThermoPhysicsThermo(rhoThermo, heRhoThermo, cellStates, byInternalEnergy);
makeThermoPhysicsThermos(rhoThermo, fenchelThermo, cellStates, byEnthalpy);
makeThermoPhysicsThermos(rhoThermo, fenchelThermo, cellStates, byInternalEnergy);

}  // namespace Foam
