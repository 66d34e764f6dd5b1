#include "studies/claims/catalogue.hpp"

#include <algorithm>

#include "plugins/plugins.hpp"

namespace stiefel::audit {
namespace {

constexpr Claim kCatalogue[] = {
    {"second-order", Standing::paper, "Sections 2.2 and 2.3",
     "Polar-light agrees with the Euclidean Exp up to $O(t^3)$, and Cayley with the canonical Exp. "
     "Under the other metric each agrees only up to $O(t^2)$, if $1<p<n$."},
    {"polar-h", Standing::paper, "Section 2.4",
     "The symmetric polar factors of $A$ and $\\tilde A$ satisfy $\\|H-\\tilde "
     "H\\|_F\\le\\sqrt2\\|A-\\tilde A\\|_F$."},
    {"polar-u", Standing::paper, "Section 2.4",
     "The orthogonal polar factors of square $A$ and $\\tilde A$ satisfy $\\|U-\\tilde "
     "U\\|\\le2\\|A-\\tilde A\\|/(\\sigma+\\tilde\\sigma)$ in every unitarily invariant norm, "
     "where $\\sigma$ and $\\tilde\\sigma$ are the smallest singular values."},
    {"lemma-3.1", Standing::paper, "Lemma 3.1",
     "$J(V_1)=(V_1^\\top V_1)^{-1/2}$ has $\\|dJ\\|\\le\\sqrt2/\\sigma^2$, where $\\sigma$ is the "
     "smallest singular value of $V_1$."},
    {"logm-condition", Standing::paper, "after Lemma 3.1",
     "At a rotation, $\\|d\\log\\|$ over all directions equals the largest divided difference of "
     "log on the eigenvalues."},
    {"proposition-3.3", Standing::paper, "Proposition 3.3",
     "The centring action $\\Phi$ is an isometry, and takes the centre to $E$."},
    {"lemma-3.4", Standing::paper, "Lemma 3.4",
     "For $G(B)=(I+B^\\top B)^{1/2}$, $\\|dG\\|$ is at most a bound that depends on $B$, which is "
     "at most $\\sqrt2$, and at most $1/\\sqrt2$ for $\\|B\\|_2\\le1$. $S=G^{-1}$ has "
     "$\\|S\\|_2=(1+\\sigma_p^2)^{-1/2}$. At a skew matrix, $\\|d\\exp\\|\\le1$."},
    {"lemma-3.5", Standing::paper, "Lemma 3.5",
     "The polar-light retraction has $\\|d\\varphi\\|\\le3$."},
    {"chord-arc", Standing::paper, "Section 3.2",
     "$\\mathrm{dist}_E(U,V)\\le2\\arcsin(c/2)$ for a chord $c=\\|U-V\\|_F$ below 2."},
    {"theorem-3.6", Standing::paper, "Theorem 3.6",
     "$\\mathrm{dist}_E(\\varphi(X),\\varphi(Y))\\le2\\arcsin(3d/2)$ for $d=\\|X-Y\\|_F<2/3$."},
    {"corollary-3.7", Standing::paper, "Corollary 3.7",
     "The interpolation error satisfies the distance bound, and has order $h^2$ for linear and "
     "$h^4$ for Hermite interpolation."},
    {"lemma-3.8", Standing::paper, "Lemma 3.8",
     "$\\|d\\,\\mathrm{Cay}^{-1}\\|\\le2/\\min|1+\\mu|^2$ over the eigenvalues $\\mu$ of the "
     "rotation."},
    {"lemma-3.9", Standing::paper, "Lemma 3.9",
     "$\\|d\\,\\mathrm{Cay}\\|\\le2\\|(I-A)^{-1}\\|_2^2\\le2$ at a skew $A$."},
    {"lemma-3.10", Standing::paper, "Lemma 3.10",
     "The Cayley variant of polar-light has $\\|d\\varphi\\|\\le3$."},
    {"theorem-3.11", Standing::paper, "Theorem 3.11",
     "Theorem 3.6 holds for the Cayley variant of polar-light."},
    {"inverse-cayley", Standing::paper, "Section 3.4",
     "The inverse Cayley retraction has $\\|dR^{-1}[\\Delta]\\|_2\\le2(2\\|F\\|_2^2+\\|F\\|_2)$ "
     "for $\\|\\Delta\\|_2=1$, where $F=(I+V_1)^{-1}$."},
    {"lemma-3.12", Standing::paper, "Lemma 3.12", "The Cayley retraction has $\\|dR\\|\\le2$."},
    {"theorem-3.13", Standing::paper, "Theorem 3.13",
     "The Cayley retraction has $\\mathrm{dist}_E(R(\\xi),R(\\eta))\\le2\\arcsin d$ for "
     "$d=\\|\\xi-\\eta\\|_F<1$."},
    {"example-st42", Standing::paper, "Section 3.5",
     "The geodesic of St(4,2) that turns the first column of $E$ into its negative leaves the "
     "domain of each inverse by $t=\\pi$."},
    {"theorem-3.14", Standing::paper, "Theorem 3.14",
     "On the canonical ball $\\|\\xi\\|_2<\\pi/4$, $V_1$ is nonsingular and the inverse Cayley "
     "retraction exists."},
    {"lemma-3.15", Standing::paper, "Lemma 3.15",
     "The polar factor $R$ of $V_1$ has $\\|R-I\\|_2\\le2t$ for $t=\\|V_1-I\\|_2<1$."},
    {"theorem-3.16", Standing::paper, "Theorem 3.16",
     "On the canonical ball $\\|\\xi\\|_2<\\pi/6$, the inverse polar-light retraction exists."},
    {"injectivity-radii", Standing::paper, "Section 4.3",
     "The injectivity radius is $\\pi$ under the Euclidean metric and, if $2\\le p\\le n-2$, at "
     "most $0.913\\pi$ under the canonical one."},
    {"figure-2", Standing::observed, "Section 4.3",
     "The four distances of Figure 2, and the ranking of its three methods, of which the paper "
     "says: “(RN) does not outperform either of the two methods in this experiment.” It says so "
     "of one curve for each shape; the checks on an ensemble of curves are our extension."},

    {"sharp-lipschitz", Standing::ours, "docs/proofs.md",
     "The derivative of the retraction satisfies $\\|dR\\|\\le L$. Polar-light and the polar chart "
     "have $L=1$, qr has $L=\\sqrt2$, and Cayley has $L=3/(2\\sqrt2)$. If both norms are those of "
     "the canonical metric, Cayley has $L=1$.",
     "Polar-light has the Lipschitz constant 1 (the paper proves 3)."},
    {"sharp-cayley", Standing::certified, "docs/proofs.md",
     "The Cayley retraction has $\\|dR\\|\\le3/(2\\sqrt2)\\approx1.06066$, and a $\\xi$ with $A=0$ "
     "attains this.",
     "Cayley has the Lipschitz constant $3/(2\\sqrt2)$ (the paper proves 2)."},
    {"sharp-distance", Standing::ours, "docs/proofs.md",
     "$\\mathrm{dist}_E(R(\\xi),R(\\eta))\\le L\\|\\xi-\\eta\\|_F$ for all $\\xi$ and $\\eta$, "
     "with the $L$ of sharp-lipschitz."},
    {"sharp-radius", Standing::ours, "docs/proofs.md",
     "Under every $\\beta$, the inverse Cayley retraction exists for $r=\\|\\xi\\|_2<\\pi$, with "
     "$\\|F\\|_2\\le1/(1+\\cos r)$, and the inverse polar-light retraction for $r<\\pi/2$, with "
     "$\\sigma\\ge\\cos r$. The inverses of polar, qr, quasi-geodesic and fourth-order exist for "
     "$r<\\pi/2$ too, and a twisted chart has the radius of the chart that it twists.",
     "The inverses of polar-light and Cayley exist on balls with three and four times the paper's "
     "radii."},
    {"sharp-inverse", Standing::ours, "docs/proofs.md",
     "At $\\mathrm{Exp}(\\xi)$ with $r=\\|\\xi\\|_2$, under every $\\beta$, polar-light has "
     "$\\|dR^{-1}\\|\\le\\sec^2r$, and Cayley has $\\|dR^{-1}\\|\\le "
     "g^{3/2}(\\sqrt{g-1}+\\sqrt{g+3})/2$ with $g=2\\|F\\|_2\\le\\sec^2(r/2)$. Both are attained."},
    {"interpolation-bound", Standing::ours, "docs/proofs.md",
     "The constants of the interpolation errors $K_Lh^2$ and $K_Hh^4$ follow from the derivatives "
     "of the curve alone, for Cayley and both polar-light charts.",
     "A curve's derivatives alone bound its interpolation error."},
    {"twisted-order", Standing::ours, "docs/proofs.md",
     "The two twisted charts follow Exp to $O(t^3)$ under every $\\beta$, and have inverses in "
     "closed form.",
     "Every metric $\\beta$ has second-order retractions with a closed-form inverse."},
    {"fourth-order", Standing::ours, "docs/proofs.md",
     "The chart fourth-order follows Exp to $O(t^5)$ under every $\\beta$, and has an inverse in "
     "closed form.",
     "Every metric also has such a retraction of fourth order."},
    {"certificate", Standing::ours, "docs/shortest-geodesics.md",
     "The cotangent test bounds the distance between the ends of a geodesic from below: no curve "
     "between them is shorter."},
    {"exact-radius", Standing::ours, "docs/injectivity-radius.md",
     "For $2\\le p\\le n-2$ the injectivity radius is the least of $\\pi$, $\\pi\\sqrt{2\\beta}$, "
     "$\\pi\\sqrt{2/\\beta}$ and, for $\\beta<1$, $\\sqrt2t$, where $t$ is the first positive root "
     "of $t\\cot t=-\\beta/(1-\\beta)$.",
     "The canonical injectivity radius equals the paper's upper bound, $0.913\\pi$."},
    {"exact-radius-checked", Standing::certified, "docs/injectivity-radius.md",
     "The formula of exact-radius also holds for $1/2<\\beta<2/3$."},
    {"low-rank-directions", Standing::ours, "docs/injectivity-radius.md",
     "As the paper remarks, only directions of low rank attain the injectivity radius: rank 2 "
     "under the canonical metric, and rank 1 under the Euclidean one."},
    {"projection-bound", Standing::ours, "docs/proofs.md",
     "The polar factor of the entries' Hermite interpolant $Y$ is within "
     "$2/(1+\\sigma)\\cdot\\max\\|V^{(4)}\\|_Fh^4/384$ of the curve, where $\\sigma$ is the "
     "smallest singular value of $Y$ and must be positive."},
    {"sharp-lemma-3.1", Standing::ours, "docs/proofs.md",
     "$\\|dJ\\|=1/\\sigma^2$, without the factor $\\sqrt2$."},
    {"sharp-logm-condition", Standing::ours, "docs/proofs.md",
     "Over directions tangent to $\\mathrm{SO}(p)$, $\\|d\\log\\|=x/\\sin x$, where $x$ is the "
     "mean of the two largest angles of the eigenvalues."},
    {"sharp-lemma-3.15", Standing::ours, "docs/proofs.md",
     "$\\|R-I\\|_2\\le2\\sin(\\frac12\\arcsin t)$."},
    {"interpolator-order", Standing::observed, "docs/experiments.md",
     "The Hermite interpolators de-casteljau (in every chart), projection and rational have errors "
     "of order $h^4$."},
    {"midpoint-anchor", Standing::observed, "docs/experiments.md",
     "On St(80,40), anchoring Figure 2's charts between the two samples makes polar-light exist on "
     "every curve, and lowers its error."},

    {"erratum-polar-factor", Standing::erratum, "Section 2.4",
     "Printed: the polar factor of a nonsingular matrix lies in $\\mathrm{SO}(m)$. It lies in "
     "$\\mathrm{O}(m)$, and if $\\det V_1<0$ neither polar-light inverse exists.",
     "A polar factor need not be a rotation (Section 2.4)."},
    {"erratum-lemma-3.15-proof", Standing::erratum, "proof of Lemma 3.15",
     "Printed: $\\|R-I\\|_2\\le-2\\log(1-t/2)$. This step fails close to $t=1$; the lemma holds.",
     "One step in the proof of Lemma 3.15 fails, though the lemma holds."},
    {"erratum-hermite-formula", Standing::erratum, "Section 4",
     "Printed: a Hermite formula with every term at $t_1$, which misses $f(t_2)$.",
     "The Hermite formula (4.1) is misprinted."},

    {"declared-lipschitz", Standing::declared, "the plugin's lipschitz",
     "$\\|dR\\|\\le L$, and so $\\mathrm{dist}_E(R(\\xi),R(\\eta))\\le L\\|\\xi-\\eta\\|_F$."},
    {"declared-radius", Standing::declared, "the plugin's radius",
     "Under every $\\beta$, the inverse exists at $\\mathrm{Exp}(\\xi)$ while $\\|\\xi\\|_2$ is "
     "below the radius."},
    {"declared-order", Standing::declared, "the plugin's second_order_beta and order",
     "A retraction of the declared order $k$ has a gap of $O(t^{k+1})$ to the Exp of that metric, "
     "so the bound is $k+1$."},
};

}  // namespace

std::span<const Claim> claim_catalogue() { return kCatalogue; }

const Claim* find_claim(std::string_view id) {
  const auto* found = std::ranges::find(kCatalogue, id, &Claim::id);
  return found == std::end(kCatalogue) ? nullptr : found;
}

ChartClaims paper_claims(std::string_view chart) {
  if (chart == "polar-light") {
    return {"lemma-3.5", "theorem-3.6", "theorem-3.16"};
  }
  if (chart == "polar-light-cayley") {
    return {"lemma-3.10", "theorem-3.11", "theorem-3.16"};
  }
  if (chart == "cayley") {
    return {"lemma-3.12", "theorem-3.13", "theorem-3.14"};
  }
  return {};
}

std::string claim_about(const ChartType& type, std::string_view ours) {
  if (!plugins::is_plugin(type)) {
    return std::string(ours);
  }
  return ours == "sharp-radius" ? "declared-radius" : "declared-lipschitz";
}

bool is_twisted(const ChartType& type) {
  return type.name.starts_with("twisted-") && !plugins::is_plugin(type);
}

bool is_fourth_order(const ChartType& type) { return type.name == "fourth-order"; }

}  // namespace stiefel::audit
