<symbol name="{{number}}" type="line">
  <layer class="SimpleLine">
    <Option type="Map">
      <Option name="line_color" type="QString" value="{{colour}}"/>
      <Option name="line_width" type="QString" value="0.4"/>
    </Option>
    <!-- A guessed year is dashed, so that no style passes it off as a known one. -->
    <data_defined_properties>
      <Option type="Map">
        <Option name="properties" type="Map">
          <Option name="outlineStyle" type="Map">
            <Option name="active" type="bool" value="true"/>
            <Option name="type" type="int" value="3"/>
            <Option name="expression" type="QString" value="if(start_basis IN ('interpolated', 'generated'), 'dash', 'solid')"/>
          </Option>
        </Option>
      </Option>
    </data_defined_properties>
  </layer>
</symbol>
