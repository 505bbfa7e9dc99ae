// Package subspace finds the few spectra that span a scene: its signal subspace.
//
// They are noise-adjusted principal components. With D a root of the noise's covariance and C the
// covariance of the cleaned cube, they are the eigenvectors V of D⁻¹ C D⁻ᵀ whose eigenvalues λ pass the
// Marchenko-Pastur edge, (1 + √(bands/pixels))², the most that noise alone gives. A pixel x is modelled as
//
//	mean + D Vᵀ G V D⁻¹ (x - mean)
//
// While the fit runs, G holds the Wiener gains 1 - 1/λ. Afterwards it is the identity, because the maps
// V D⁻¹ x are denoised in space.
//
// Principal gives the model of each pass of the fit. Complete adds the spectra too faint to see in single
// pixels. A tile with few pixels makes up the difference with a Loan from the Scene.
//
// "Whitened" means multiplied by D⁻¹: divided by each band's noise, and then unmixed.
// Sets of vectors lie one after another in a slice.
package subspace
