package scene

// EachSolver visits the solver of each group of co-registered bands. Call it before Apply, which lets go of them.
func (m *Measurement) EachSolver(visit func(bands []int, solver Solver)) {
	for _, g := range m.groups {
		visit(g.scene.Used, g.solver)
	}
}
