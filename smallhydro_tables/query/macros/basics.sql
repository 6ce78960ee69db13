-- Names and water, which several families of macros need.

{% block _standard_method %}{{ standard_name_macro("method") }}{% endblock %}
{% block _standard_turbine %}{{ standard_name_macro("turbine") }}{% endblock %}
{% block _standard_country %}{{ standard_name_macro("country") }}{% endblock %}
{% block _standard_friction_method %}{{ standard_name_macro("friction method") }}{% endblock %}

{% block _water_density_kgm3 %}
CREATE MACRO _water_density_kgm3(celsius) AS
    {{ linear(arrays("water").temp_c, arrays("water").density_kgm3, "celsius") }};
{% endblock %}

{% block _water_viscosity_m2s %}
CREATE MACRO _water_viscosity_m2s(celsius) AS
    {{ linear(arrays("water").temp_c, arrays("water").viscosity_m2s, "celsius") }};
{% endblock %}
