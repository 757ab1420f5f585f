package credentials

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"
)

// Step is one step of a rolling change. The files from before a step and those from after it work with each other, so
// they may be handed out in any order, as long as everyone has them before the next step.
type Step string

// Certificates change by Trust, Switch and Finish, and the token by Token and Finish.
const (
	Trust  Step = "trust"  // makes the next set, and has the present one trust it
	Switch Step = "switch" // puts the next set in use, trusting the old one
	Token  Step = "token"  // makes a new token, and leaves the old one in force
	Finish Step = "finish" // trusts only the set in use and the latest token
)

// Steps lists the steps.
func Steps() []Step { return []Step{Trust, Switch, Token, Finish} }

// nextDir holds the next set, as Switch will write it, from Trust until Finish.
const nextDir = "next"

// Rotate takes the credentials in dir one step on. A step that was cut short can be run again. hosts are added to
// those that the coordinators' next certificate names.
func Rotate(dir string, step Step, hosts []string) error {
	if _, err := AddSolver(dir); err != nil {
		return err
	}
	present, err := readSet(dir)
	if err != nil {
		return err
	}
	var next set
	if holds(dir, filepath.Join(nextDir, Coordinator.File())) {
		if next, err = readSet(filepath.Join(dir, nextDir)); err != nil {
			return err
		}
	}
	switched := next != nil && next[Coordinator].authority.Equal(present[Coordinator].authority)
	switch {
	case step == Token:
		return present.writeWithNewToken(dir)
	case step == Trust && switched:
		return errors.New(`a rotation is under way, and its next step is "finish"`)
	case step == Trust:
		return present.trustNext(dir, next, hosts)
	case step == Switch && (next == nil || !switched && !slices.ContainsFunc(present[Coordinator].trusted, next[Coordinator].authority.Equal)):
		return errors.New(`there is no set to switch to: the first step is "trust"`)
	case step == Switch:
		next[Coordinator].tokenHashes = present[Coordinator].tokenHashes
		return next.write(dir)
	case step == Finish && next != nil && !switched:
		return errors.New(`the new set is not in use yet: the next step is "switch"`)
	case step == Finish:
		return present.finish(dir)
	}
	return fmt.Errorf("there is no step %q", step)
}

func (s set) trustNext(dir string, next set, hosts []string) (err error) {
	if next == nil {
		old := s[Coordinator].certificate
		hosts = slices.Concat(old.DNSNames, hosts)
		for _, ip := range old.IPAddresses {
			hosts = append(hosts, ip.String())
		}
		if next, err = newSet(hosts, time.Now().AddDate(validYears, 0, 0)); err != nil {
			return err
		}
	}
	if err := errors.Join(next.trust(s), s.trust(next)); err != nil {
		return err
	}
	if err := next.write(filepath.Join(dir, nextDir)); err != nil {
		return err
	}
	return s.write(dir)
}

// trust has each role trust the other set as it does its own.
func (s set) trust(other set) (err error) {
	for role, f := range s {
		if f.trusted, err = other[role].authorities(); err != nil {
			return err
		}
	}
	return nil
}

func (s set) finish(dir string) error {
	for _, f := range s {
		f.trusted, f.tokenHashes = nil, f.tokenHashes[max(0, len(f.tokenHashes)-1):]
	}
	if err := s.write(dir); err != nil {
		return err
	}
	if !holds(dir, filepath.Join(nextDir, Coordinator.File())) {
		return nil
	}
	return os.RemoveAll(filepath.Join(dir, nextDir))
}
