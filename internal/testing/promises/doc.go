// Package promises has only tests. They build release 1, and check that what it offered still works and that what it
// stored still opens. They are long tests, and need the git history.
package promises
