<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <renderer-v2 type="RuleRenderer" enableorderby="0">
    <rules key="{a7f9f3e4-4fde-5d32-a6b8-1d849174c75f}">
      <rule symbol="0" label="Probably drawn: please check" filter="drawn = 1 AND doubt &gt; 0.2" key="{1c19fc4b-136c-5998-ba9d-1f5b2ec5790f}"/>
      <rule symbol="1" label="Probably not drawn: please check" filter="drawn = 0 AND doubt &gt; 0.2" key="{05f9e9e9-a8ce-5556-b411-c1a32e89b954}"/>
      <rule symbol="2" label="Drawn" filter="drawn = 1 AND doubt &lt;= 0.2" key="{ae88d56d-b5ce-58cc-8115-4b32b9e85c2d}"/>
      <rule symbol="3" label="Not drawn" filter="drawn = 0 AND doubt &lt;= 0.2" key="{2f083cd5-aa73-5211-b737-8676bba3b36b}"/>
    </rules>
    <symbols>
      <symbol name="0" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="0,190,200,130"/>
            <Option name="outline_color" type="QString" value="0,190,200,255"/>
            <Option name="outline_width" type="QString" value="0.6"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="1" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="255,150,0,130"/>
            <Option name="outline_color" type="QString" value="255,150,0,255"/>
            <Option name="outline_width" type="QString" value="0.6"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="2" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="31,111,178,30"/>
            <Option name="outline_color" type="QString" value="31,111,178,255"/>
            <Option name="outline_width" type="QString" value="0.2"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="3" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="215,25,28,30"/>
            <Option name="outline_color" type="QString" value="215,25,28,255"/>
            <Option name="outline_width" type="QString" value="0.2"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <attributetableconfig sortExpression="&quot;doubt&quot;" sortOrder="1"/>
  <previewExpression>coalesce("name", "id")</previewExpression>
</qgis>
