// The table of rules. Within a phase they are tried in this order.
//
// FPNest, FPRed, FILetBin, FMPair, FVRed, FLetsBin, FRPair, FMRed and the context rules are those
// of Houshmand, Lesani and Vora's Grafs. The paper describes the others, if at all, without names.
#include <string.h>

#include "fusion/rule.h"
#include "lang/base/memory.h"

static const Rule RULES[] = {
    {PHASE_EXPAND | PHASE_FACTOR,
     RELATION_VERTICES,
     inline_let,
     {"FLet",
      {"let x = e1 in e2 => e2[x := e1]", "let x = e₁ in e₂ ⇒ e₂[x ≔ e₁]",
       "\\mathsf{let}~x = e_1~\\mathsf{in}~e_2 \\Rightarrow e_2[x := e_1]"},
      "Terms have no effects, so a name can give way to its value; this is done when the value is "
      "small or unused."}},
    {PHASE_EXPAND,
     RELATION_PATHS,
     expand_cardinality,
     {"FCard",
      {"|P| => (sum p in P: 1) ?? 0", "|P| ⇒ (∑ p ∈ P: 1) ?? 0",
       "|P| \\Rightarrow (\\sum_{p \\in P} 1) \\mathbin{??} 0"},
      "Adding 1 for each path counts them, and the default gives the empty set its 0."}},
    {PHASE_EXPAND,
     RELATION_VERTICES,
     expand_constraint,
     {"FVWhere",
      {"R v in S where c: m => R v in S: (if c then m else none)",
       "ℛ v ∈ S where c: m ⇒ ℛ v ∈ S: (if c then m else ⊥)",
       "\\mathcal{R}_{v \\in S~\\mathsf{where}~c} m \\Rightarrow \\mathcal{R}_{v \\in S} "
       "(\\mathsf{if}~c~\\mathsf{then}~m~\\mathsf{else}~\\bot)"},
      "Every reduction skips none, so a vertex that fails the condition may as well contribute "
      "that."}},
    {PHASE_EXPAND,
     RELATION_VERTICES,
     unroll_set,
     {"FUnroll",
      {"R s in {s1, s2}: m => R(m[s := s1], m[s := s2])",
       "ℛ s ∈ {s₁, s₂}: m ⇒ ℛ(m[s ≔ s₁], m[s ≔ s₂])",
       "\\mathcal{R}_{s \\in \\{s_1, s_2\\}} m \\Rightarrow \\mathcal{R}(m[s := s_1], m[s := "
       "s_2])"},
      "A reduction over distinct literals is its operator between the cases, written so that none "
      "is still skipped."}},
    {PHASE_EXPAND,
     RELATION_PATHS,
     name_end,
     {"FEnd",
      {"R p in Paths(e, v): F(p) => let s = e in R p in Paths(s, v): F(p)",
       "ℛ p ∈ Paths(e, v): ℱ(p) ⇒ let s = e in ℛ p ∈ Paths(s, v): ℱ(p)",
       "\\mathcal{R}_{p \\in \\mathsf{Paths}(e, v)} \\mathcal{F}(p) \\Rightarrow \\mathsf{let}~s = "
       "e~\\mathsf{in}~\\mathcal{R}_{p \\in \\mathsf{Paths}(s, v)} \\mathcal{F}(p)"},
      "An end of the paths does not depend on the path, so the rounds that compute it can run "
      "first."}},
    {PHASE_LIFT,
     RELATION_VERTICES,
     lift_triple_lets,
     {"FLetsBin",
      {"(ilet X1 := M1 in mlet Y1 := E1 in rlet Z1 := R1 in e1) op (ilet X2 := M2 in mlet Y2 := E2 "
       "in rlet Z2 := R2 in e2) => ilet <X1, X2> := <M1, M2> in mlet <Y1, Y2> := <E1, E2> in rlet "
       "<Z1, Z2> := <R1, R2> in e1 op e2",
       "(ilet X₁ ≔ M₁ in mlet Y₁ ≔ E₁ in rlet Z₁ ≔ R₁ in e₁) ⊕ (ilet X₂ ≔ M₂ in mlet Y₂ ≔ E₂ in "
       "rlet Z₂ ≔ R₂ in e₂) ⇒ ilet ⟨X₁, X₂⟩ ≔ ⟨M₁, M₂⟩ in mlet ⟨Y₁, Y₂⟩ ≔ ⟨E₁, E₂⟩ in rlet ⟨Z₁, "
       "Z₂⟩ ≔ ⟨R₁, R₂⟩ in e₁ ⊕ e₂",
       "(\\mathsf{ilet}~X_1 := M_1~\\mathsf{in}~\\mathsf{mlet}~Y_1 := "
       "E_1~\\mathsf{in}~\\mathsf{rlet}~Z_1 := R_1~\\mathsf{in}~e_1) \\oplus (\\mathsf{ilet}~X_2 "
       ":= M_2~\\mathsf{in}~\\mathsf{mlet}~Y_2 := E_2~\\mathsf{in}~\\mathsf{rlet}~Z_2 := "
       "R_2~\\mathsf{in}~e_2) \\Rightarrow \\mathsf{ilet}~\\langle X_1, X_2 \\rangle := \\langle "
       "M_1, M_2 \\rangle~\\mathsf{in}~\\mathsf{mlet}~\\langle Y_1, Y_2 \\rangle := \\langle E_1, "
       "E_2 \\rangle~\\mathsf{in}~\\mathsf{rlet}~\\langle Z_1, Z_2 \\rangle := \\langle R_1, R_2 "
       "\\rangle~\\mathsf{in}~e_1 \\oplus e_2"},
      "Neither round reads a result of the other, so their three stages can run side by side."}},
    {PHASE_LIFT,
     RELATION_PATHS,
     lift_ilets,
     {"FILetBin",
      {"(ilet X1 := M1 in e1) op (ilet X2 := M2 in e2) => ilet <X1, X2> := <M1, M2> in e1 op e2",
       "(ilet X₁ ≔ M₁ in e₁) ⊕ (ilet X₂ ≔ M₂ in e₂) ⇒ ilet ⟨X₁, X₂⟩ ≔ ⟨M₁, M₂⟩ in e₁ ⊕ e₂",
       "(\\mathsf{ilet}~X_1 := M_1~\\mathsf{in}~e_1) \\oplus (\\mathsf{ilet}~X_2 := "
       "M_2~\\mathsf{in}~e_2) \\Rightarrow \\mathsf{ilet}~\\langle X_1, X_2 \\rangle := \\langle "
       "M_1, M_2 \\rangle~\\mathsf{in}~e_1 \\oplus e_2"},
      "The two lets bind different names and neither reads the other's, so one let can bind them "
      "all."}},
    {PHASE_LIFT,
     RELATION_PATHS,
     lift_operand,
     {"FLetUn",
      {"(ilet X := M in e1) op e2 => ilet X := M in e1 op e2",
       "(ilet X ≔ M in e₁) ⊕ e₂ ⇒ ilet X ≔ M in e₁ ⊕ e₂",
       "(\\mathsf{ilet}~X := M~\\mathsf{in}~e_1) \\oplus e_2 \\Rightarrow \\mathsf{ilet}~X := "
       "M~\\mathsf{in}~e_1 \\oplus e_2"},
      "A unary operator, a literal or any other operand does not mention the let's names, so the "
      "let can enclose it too."}},
    {PHASE_LIFT,
     RELATION_VERTICES,
     lift_nested_rounds,
     {"FLetsNest",
      {"R v in V: (round in m) => round in R v in V: m",
       "ℛ v ∈ V: (round in m) ⇒ round in ℛ v ∈ V: m",
       "\\mathcal{R}_{v \\in V} (\\mathit{round}~\\mathsf{in}~m) \\Rightarrow "
       "\\mathit{round}~\\mathsf{in}~\\mathcal{R}_{v \\in V} m"},
      "The inner round does not depend on the vertex, so it can run once, before the round that "
      "reads its results."}},
    {PHASE_LIFT,
     RELATION_VERTICES,
     lift_from_binder,
     {"FHoist",
      {"for x: (round in e) => round in for x: e", "for x: (round in e) ⇒ round in for x: e",
       "\\mathsf{for}\\ x: (\\mathit{round}~\\mathsf{in}~e) \\Rightarrow "
       "\\mathit{round}~\\mathsf{in}~\\mathsf{for}\\ x: e"},
      "A round that does not mention the bound variable gives the same results for all of its "
      "values."}},
    {PHASE_FACTOR,
     RELATION_PATHS,
     factor_flat_paths,
     {"FPRed",
      {"R p in Paths(s, v): F(p) => ilet x := R from s: F in x(v)",
       "ℛ p ∈ Paths(s, v): ℱ(p) ⇒ ilet x ≔ ℛₛ ℱ in x(v)",
       "\\mathcal{R}_{p \\in \\mathsf{Paths}(s, v)} \\mathcal{F}(p) \\Rightarrow \\mathsf{ilet}~x "
       ":= \\mathcal{R}_{s} \\mathcal{F}~\\mathsf{in}~x(v)"},
      "The let names the reduction's value at every vertex, and the body reads the one that was "
      "asked for."}},
    {PHASE_FACTOR,
     RELATION_PATHS,
     factor_nested_paths,
     {"FPNest",
      {"R q in argsmin p in Paths(s, v): G(p): F(q) => ilet <x, y> := <min G then R F> in y(v)",
       "ℛ q ∈ argsmin p ∈ Paths(s, v): ℱ′(p): ℱ(q) ⇒ ilet ⟨x, y⟩ ≔ ⟨min ℱ′ then ℛ ℱ⟩ in y(v)",
       "\\mathcal{R}_{q \\in \\mathop{\\mathsf{argsmin}}_{p \\in \\mathsf{Paths}(s, v)} "
       "\\mathcal{F}'(p)} \\mathcal{F}(q) \\Rightarrow \\mathsf{ilet}~\\langle x, y \\rangle := "
       "\\langle \\min \\mathcal{F}'~\\mathsf{then}~\\mathcal{R} \\mathcal{F} "
       "\\rangle~\\mathsf{in}~y(v)"},
      "Keeping the pair with the better first component, and reducing the second on a tie, reduces "
      "over exactly the best paths."}},
    {PHASE_FACTOR,
     RELATION_PATHS,
     factor_choice,
     {"FMRed",
      {"F(argmin p in Paths(s, v): G(p)) => ilet <x, y> := <min G then min F> in y(v)",
       "ℱ(argmin p ∈ Paths(s, v): ℱ′(p)) ⇒ ilet ⟨x, y⟩ ≔ ⟨min ℱ′ then min ℱ⟩ in y(v)",
       "\\mathcal{F}(\\mathop{\\mathsf{argmin}}_{p \\in \\mathsf{Paths}(s, v)} \\mathcal{F}'(p)) "
       "\\Rightarrow \\mathsf{ilet}~\\langle x, y \\rangle := \\langle \\min "
       "\\mathcal{F}'~\\mathsf{then}~\\min \\mathcal{F} \\rangle~\\mathsf{in}~y(v)"},
      "The function's value travels with the key that picks the path, and the least one settles a "
      "tie."}},
    {PHASE_FACTOR,
     RELATION_PATHS,
     factor_kernel,
     {"FKernel",
      {"K(v) => ilet x := K in x(v)", "K(v) ⇒ ilet x ≔ K in x(v)",
       "K(v) \\Rightarrow \\mathsf{ilet}~x := K~\\mathsf{in}~x(v)"},
      "A written kernel computes its value at every vertex at once, and the body reads one of "
      "them."}},
    {PHASE_FACTOR,
     RELATION_VERTICES,
     factor_vertices,
     {"FVRed",
      {"R v in V: (ilet X := M in e) => ilet X := M in mlet y := e in rlet z := R y in z",
       "ℛ v ∈ V: (ilet X ≔ M in e) ⇒ ilet X ≔ M in mlet y ≔ e in rlet z ≔ ℛ y in z",
       "\\mathcal{R}_{v \\in V} (\\mathsf{ilet}~X := M~\\mathsf{in}~e) \\Rightarrow "
       "\\mathsf{ilet}~X := M~\\mathsf{in}~\\mathsf{mlet}~y := e~\\mathsf{in}~\\mathsf{rlet}~z := "
       "\\mathcal{R} y~\\mathsf{in}~z"},
      "The iteration does not depend on the vertex, so it runs once; each vertex then maps its own "
      "values, and one pass reduces them."}},
    {PHASE_FACTOR,
     RELATION_VERTICES,
     name_invariant,
     {"FInvariant",
      {"R s in S: e => let x = R s in S: e in x", "ℛ s ∈ S: e ⇒ let x = ℛ s ∈ S: e in x",
       "\\mathcal{R}_{s \\in S} e \\Rightarrow \\mathsf{let}~x = \\mathcal{R}_{s \\in S} "
       "e~\\mathsf{in}~x"},
      "Naming a value changes nothing, and the let can then leave the binders that the reduction "
      "does not depend on."}},
    {PHASE_ARRANGE,
     RELATION_VERTICES,
     arrange_chain,
     {"FOrder",
      {"round1 in round2 in e => round2 in round1 in e",
       "round₁ in round₂ in e ⇒ round₂ in round₁ in e",
       "\\mathit{round}_1~\\mathsf{in}~\\mathit{round}_2~\\mathsf{in}~e \\Rightarrow "
       "\\mathit{round}_2~\\mathsf{in}~\\mathit{round}_1~\\mathsf{in}~e"},
      "Rounds and lets that do not read each other's results can run in either order, or as one."}},
    {PHASE_SHARE,
     RELATION_VERTICES,
     join_rounds,
     {"FLetsJoin",
      {"ilet X1 := M1 in mlet Y := E in rlet Z := R in ilet X2 := M2 in e => ilet <X1, X2> := <M1, "
       "M2> in mlet Y := E in rlet Z := R in e",
       "ilet X₁ ≔ M₁ in mlet Y ≔ E in rlet Z ≔ R in ilet X₂ ≔ M₂ in e ⇒ ilet ⟨X₁, X₂⟩ ≔ ⟨M₁, M₂⟩ "
       "in mlet Y ≔ E in rlet Z ≔ R in e",
       "\\mathsf{ilet}~X_1 := M_1~\\mathsf{in}~\\mathsf{mlet}~Y := E~\\mathsf{in}~\\mathsf{rlet}~Z "
       ":= R~\\mathsf{in}~\\mathsf{ilet}~X_2 := M_2~\\mathsf{in}~e \\Rightarrow "
       "\\mathsf{ilet}~\\langle X_1, X_2 \\rangle := \\langle M_1, M_2 "
       "\\rangle~\\mathsf{in}~\\mathsf{mlet}~Y := E~\\mathsf{in}~\\mathsf{rlet}~Z := "
       "R~\\mathsf{in}~e"},
      "The second iteration reads nothing that the round computes, so it can be part of that "
      "round."}},
    {PHASE_SHARE,
     RELATION_VERTICES,
     eliminate_let,
     {"FLetElim",
      {"let x = e1 in let y = e1 in e2 => let x = e1 in e2[y := x]",
       "let x = e₁ in let y = e₁ in e₂ ⇒ let x = e₁ in e₂[y ≔ x]",
       "\\mathsf{let}~x = e_1~\\mathsf{in}~\\mathsf{let}~y = e_1~\\mathsf{in}~e_2 \\Rightarrow "
       "\\mathsf{let}~x = e_1~\\mathsf{in}~e_2[y := x]"},
      "Equal terms have equal values, so the first name can serve for both."}},
    {PHASE_SHARE,
     RELATION_ILET,
     eliminate_parts,
     {"FMElim",
      {"ilet <x, y> := <M, M> in e => ilet x := M in e[y := x]",
       "ilet ⟨x, y⟩ ≔ ⟨M, M⟩ in e ⇒ ilet x ≔ M in e[y ≔ x]",
       "\\mathsf{ilet}~\\langle x, y \\rangle := \\langle M, M \\rangle~\\mathsf{in}~e "
       "\\Rightarrow \\mathsf{ilet}~x := M~\\mathsf{in}~e[y := x]"},
      "A reduction that this round or an earlier one computes anyway, alone or as the first "
      "criteria of another, need not run again."}},
    {PHASE_SHARE,
     RELATION_VERTICES,
     eliminate_maps,
     {"FEElim",
      {"mlet <x, y> := <E, E> in e => mlet x := E in e[y := x]",
       "mlet ⟨x, y⟩ ≔ ⟨E, E⟩ in e ⇒ mlet x ≔ E in e[y ≔ x]",
       "\\mathsf{mlet}~\\langle x, y \\rangle := \\langle E, E \\rangle~\\mathsf{in}~e "
       "\\Rightarrow \\mathsf{mlet}~x := E~\\mathsf{in}~e[y := x]"},
      "Equal expressions have equal values at every vertex."}},
    {PHASE_SHARE,
     RELATION_RLET,
     eliminate_totals,
     {"FRElim",
      {"rlet <y, z> := <R x, R x> in e => rlet y := R x in e[z := y]",
       "rlet ⟨y, z⟩ ≔ ⟨ℛ x, ℛ x⟩ in e ⇒ rlet y ≔ ℛ x in e[z ≔ y]",
       "\\mathsf{rlet}~\\langle y, z \\rangle := \\langle \\mathcal{R} x, \\mathcal{R} x "
       "\\rangle~\\mathsf{in}~e \\Rightarrow \\mathsf{rlet}~y := \\mathcal{R} x~\\mathsf{in}~e[z "
       ":= y]"},
      "The same reduction of the same values has the same result."}},
    {PHASE_SHARE,
     RELATION_ILET,
     pair_traversals,
     {"FMPair",
      {"<R1 F1, R2 F2> => (R1 x R2) <F1, F2>", "⟨ℛ₁ ℱ₁, ℛ₂ ℱ₂⟩ ⇒ (ℛ₁ × ℛ₂) ⟨ℱ₁, ℱ₂⟩",
       "\\langle \\mathcal{R}_1 \\mathcal{F}_1, \\mathcal{R}_2 \\mathcal{F}_2 \\rangle "
       "\\Rightarrow (\\mathcal{R}_1 \\times \\mathcal{R}_2) \\langle \\mathcal{F}_1, "
       "\\mathcal{F}_2 \\rangle"},
      "Reducing pairs component by component, each with its own none, gives both results in one "
      "iteration."}},
    {PHASE_SHARE,
     RELATION_RLET,
     pair_passes,
     {"FRPair",
      {"<R1 x1, R2 x2> => (R1 x R2) <x1, x2>", "⟨ℛ₁ x₁, ℛ₂ x₂⟩ ⇒ (ℛ₁ × ℛ₂) ⟨x₁, x₂⟩",
       "\\langle \\mathcal{R}_1 x_1, \\mathcal{R}_2 x_2 \\rangle \\Rightarrow (\\mathcal{R}_1 "
       "\\times \\mathcal{R}_2) \\langle x_1, x_2 \\rangle"},
      "Reducing pairs component by component gives both results in one pass over the vertices."}},
    {0,
     RELATION_VERTICES,
     NULL,
     {"FMInR",
      {"m1 => m2  implies  R v in V: C[m1] => R v in V: C[m2]",
       "m₁ ⇒ m₂  implies  ℛ v ∈ V: C[m₁] ⇒ ℛ v ∈ V: C[m₂]",
       "m_1 \\Rightarrow m_2 \\quad\\text{implies}\\quad \\mathcal{R}_{v \\in V} C[m_1] "
       "\\Rightarrow \\mathcal{R}_{v \\in V} C[m_2]"},
      "A vertex reduction depends only on the values of its body, which the inner step keeps."}},
    {0,
     RELATION_PATHS,
     NULL,
     {"FMInM",
      {"m1 => m2  implies  C[m1] => C[m2]", "m₁ ⇒ m₂  implies  C[m₁] ⇒ C[m₂]",
       "m_1 \\Rightarrow m_2 \\quad\\text{implies}\\quad C[m_1] \\Rightarrow C[m_2]"},
      "An operation depends only on the values of its operands, which the inner step keeps."}},
    {0,
     RELATION_PATHS,
     NULL,
     {"FMInILet",
      {"M1 => M2  implies  ilet X := C[M1] in e => ilet X := C[M2] in e",
       "M₁ ⇒ M₂  implies  ilet X ≔ C[M₁] in e ⇒ ilet X ≔ C[M₂] in e",
       "M_1 \\Rightarrow M_2 \\quad\\text{implies}\\quad \\mathsf{ilet}~X := C[M_1]~\\mathsf{in}~e "
       "\\Rightarrow \\mathsf{ilet}~X := C[M_2]~\\mathsf{in}~e"},
      "The inner step binds the same values, so the body cannot tell the difference."}},
    {0,
     RELATION_VERTICES,
     NULL,
     {"FMInLets",
      {"M1 => M2  implies  ilet X := C[M1] in mlet Y := E in rlet Z := R in e => ilet X := C[M2] "
       "in mlet Y := E in rlet Z := R in e",
       "M₁ ⇒ M₂  implies  ilet X ≔ C[M₁] in mlet Y ≔ E in rlet Z ≔ R in e ⇒ ilet X ≔ C[M₂] in mlet "
       "Y ≔ E in rlet Z ≔ R in e",
       "M_1 \\Rightarrow M_2 \\quad\\text{implies}\\quad \\mathsf{ilet}~X := "
       "C[M_1]~\\mathsf{in}~\\mathsf{mlet}~Y := E~\\mathsf{in}~\\mathsf{rlet}~Z := "
       "R~\\mathsf{in}~e \\Rightarrow \\mathsf{ilet}~X := C[M_2]~\\mathsf{in}~\\mathsf{mlet}~Y := "
       "E~\\mathsf{in}~\\mathsf{rlet}~Z := R~\\mathsf{in}~e"},
      "The inner step binds the same values, so the map, the reduction and the body cannot tell "
      "the difference."}},
    {0,
     RELATION_VERTICES,
     NULL,
     {"FRinLets",
      {"R1 => R2  implies  ilet X := M in mlet Y := E in rlet Z := C[R1] in e => ilet X := M in "
       "mlet Y := E in rlet Z := C[R2] in e",
       "R₁ ⇒ R₂  implies  ilet X ≔ M in mlet Y ≔ E in rlet Z ≔ C[R₁] in e ⇒ ilet X ≔ M in mlet Y ≔ "
       "E in rlet Z ≔ C[R₂] in e",
       "R_1 \\Rightarrow R_2 \\quad\\text{implies}\\quad \\mathsf{ilet}~X := "
       "M~\\mathsf{in}~\\mathsf{mlet}~Y := E~\\mathsf{in}~\\mathsf{rlet}~Z := "
       "C[R_1]~\\mathsf{in}~e \\Rightarrow \\mathsf{ilet}~X := M~\\mathsf{in}~\\mathsf{mlet}~Y := "
       "E~\\mathsf{in}~\\mathsf{rlet}~Z := C[R_2]~\\mathsf{in}~e"},
      "The inner step gives the same totals, so the body cannot tell the difference."}},
};

size_t fusion_rule_count(void) {
    return COUNT_OF(RULES);
}

const Rule *rule_at(size_t index) {
    return &RULES[index];
}

const RuleDescription *fusion_rule_at(size_t index) {
    return &RULES[index].description;
}

const RuleDescription *rule_named(const char *name) {
    for (size_t i = 0; i < COUNT_OF(RULES); i++)
        if (strcmp(RULES[i].description.name, name) == 0)
            return &RULES[i].description;
    return NULL;
}
