package gfn

import "github.com/gainflow/gainflow/pkg/network"

var _ network.Store = (*File)(nil)

// Count returns NumArcs.
func (f *File) Count() int { return f.NumArcs }

// Stored returns the network with its arcs left in the file.
func (f *File) Stored() (*network.Network, error) {
	net, err := f.Outline()
	if err == nil {
		net.Store = f
	}
	return net, err
}
