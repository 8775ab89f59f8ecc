// Written by Fractile. Copy this whole folder into a project, and give $name.tres to a mesh.
shader_type spatial;

uniform float detail_strength : hint_range(0.0, 2.0) = 1.0;
uniform vec2 uv_scale = vec2(1.0, 1.0);
uniform vec2 uv_offset = vec2(0.0, 0.0);
$declarations

$functions
void fragment() {
$body
}
