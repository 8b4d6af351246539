title: Short-Term Traffic Prediction
author: The traffic-tslib authors
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", _build, benchmarks, dist, notebooks, replications, slides, tests, tools, tslib, traffic-data, wheels, book/_ext, "**/.ipynb_checkpoints"]
bibtex_bibfiles: [book/references.bib]

execute:
  execute_notebooks: inline  # {eval} needs the kernel alive while the page is parsed
  stderr_output: error
  timeout: 600

html:
  favicon: book/_static/favicon.svg

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

launch_buttons:
  thebe: false  # it would load a script from outside

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
    - sphinx-mathjax-offline
  local_extensions:
    kernels: book/_ext
    library: book/_ext
    patches: book/_ext
    textbook: book/_ext
  config:
    autodoc_default_options:
      members: true
      # scikit-learn adds these to every estimator, with links into its own documentation.
      exclude-members: set_fit_request, set_predict_request, set_score_request, set_split_request, set_decision_function_request
    autodoc_member_order: bysource
    autodoc_typehints: none
    bibtex_reference_style: author_year
    default_role: literal
    html_context: {default_mode: auto}
    html_css_files: [book.css, narrow.css]
    html_js_files: [contents.js, [overflow.js, {defer: defer}]]
    html_scaled_image_link: false
    html_static_path: [book/_static]
    # Napoleon's own styles drop the underscore of noise_std_, and garble names that share a line.
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    toc_object_entries_show_parents: hide
    nb_eval_name_regex: ".+"
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
