// Package fields carries values between structs that have fields of the same names. A setting passes through several
// such structs on its way from a flag to a solve, and this keeps each of them from listing it again.
package fields

import "reflect"

// Copy sets each exported field of to from the field of that name in from, where both are of the same kind.
func Copy[To, From any](to *To, from *From) {
	source := reflect.ValueOf(from).Elem()
	for field, target := range reflect.ValueOf(to).Elem().Fields() {
		if !field.IsExported() {
			continue
		}
		if value := source.FieldByName(field.Name); value.Kind() == target.Kind() && value.CanConvert(field.Type) {
			target.Set(value.Convert(field.Type))
		}
	}
}

// As returns a To with the fields that Copy gives it.
func As[To, From any](from From) (to To) {
	Copy(&to, &from)
	return to
}

// Missing returns the names of From's exported fields that Copy does not carry to a To.
func Missing[To, From any]() (names []string) {
	for field := range reflect.TypeFor[From]().Fields() {
		target, found := reflect.TypeFor[To]().FieldByName(field.Name)
		if field.IsExported() && (!found || target.Type.Kind() != field.Type.Kind() || !field.Type.ConvertibleTo(target.Type)) {
			names = append(names, field.Name)
		}
	}
	return names
}
