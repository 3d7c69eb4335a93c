<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <renderer-v2 type="RuleRenderer" enableorderby="0">
    <rules key="{2701171e-bb70-586b-a77d-463ad927e113}">
      <rule symbol="0" label="Sound" filter="verdict = 'good'" key="{3fa53fd5-371c-5a5b-ac5d-b5b0806e0260}"/>
      <rule symbol="1" label="At a fold" filter="verdict = 'fold'" key="{3827b702-27fe-5067-bb9e-2540c062243b}"/>
      <rule symbol="2" label="Probably misplaced" filter="verdict = 'suspect'" key="{6dc26736-447c-5bbd-8707-de4b906d07ec}"/>
      <rule symbol="3" label="Left out" filter="verdict = 'dropped'" key="{88c2c16d-4526-58c9-9692-d04260098dbb}"/>
    </rules>
    <symbols>
      <symbol name="0" type="line">
        <layer class="SimpleLine" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="#1f6fb2"/>
            <Option name="line_width" type="QString" value="0.6"/>
            <Option name="capstyle" type="QString" value="round"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="line">
        <layer class="SimpleLine" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="#f08c00"/>
            <Option name="line_width" type="QString" value="0.6"/>
            <Option name="capstyle" type="QString" value="round"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="line">
        <layer class="SimpleLine" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="#d7191c"/>
            <Option name="line_width" type="QString" value="0.6"/>
            <Option name="capstyle" type="QString" value="round"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="3" type="line">
        <layer class="SimpleLine" pass="0">
          <Option type="Map">
            <Option name="line_color" type="QString" value="#26231f"/>
            <Option name="line_width" type="QString" value="0.6"/>
            <Option name="capstyle" type="QString" value="round"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
</qgis>
