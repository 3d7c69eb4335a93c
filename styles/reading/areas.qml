<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>
<qgis version="3.22.16">
  <renderer-v2 type="RuleRenderer" enableorderby="0">
    <rules key="{a7f9f3e4-4fde-5d32-a6b8-1d849174c75f}">
      <rule symbol="0" label="Probably drawn: please check" filter="drawn = 1 AND remark IS NOT NULL AND remark != 'outside the covered area'" key="{7475f8ef-26a7-5f1a-89b8-a5d3c74802b0}"/>
      <rule symbol="1" label="Probably not drawn: please check" filter="drawn = 0 AND remark IS NOT NULL AND remark != 'outside the covered area'" key="{540ad89e-1ff4-5e3b-bfa6-f7e862e916e6}"/>
      <rule symbol="2" label="Drawn" filter="evidence = 'stood'" key="{a1a605dc-4a4b-52f3-82df-a68973353781}"/>
      <rule symbol="3" label="Not drawn" filter="evidence = 'absent'" key="{40928a26-ffc7-5b64-b5b8-f7571a20834b}"/>
      <rule symbol="4" label="Outside the covered area" filter="remark = 'outside the covered area'" key="{e9bc10a3-abb3-513a-abc7-9b0e74e25528}"/>
      <rule symbol="5" label="Site built on" filter="evidence = 'site built on'" key="{d0865c16-308d-5226-85e8-1add03ad38d1}"/>
      <rule symbol="6" label="An earlier building is drawn" filter="evidence = 'earlier building'" key="{a35f1484-344d-5e83-b595-9024d507bda4}"/>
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
      <symbol name="4" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="140,140,140,0"/>
            <Option name="outline_color" type="QString" value="140,140,140,255"/>
            <Option name="outline_width" type="QString" value="0.1"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="5" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="120,70,170,30"/>
            <Option name="outline_color" type="QString" value="120,70,170,255"/>
            <Option name="outline_width" type="QString" value="0.2"/>
          </Option>
        </layer>
      </symbol>
      <symbol name="6" type="fill">
        <layer class="SimpleFill" pass="0">
          <Option type="Map">
            <Option name="color" type="QString" value="79,107,123,90"/>
            <Option name="outline_color" type="QString" value="79,107,123,255"/>
            <Option name="outline_width" type="QString" value="0.2"/>
          </Option>
        </layer>
      </symbol>
    </symbols>
  </renderer-v2>
  <attributetableconfig sortExpression="&quot;doubt&quot;" sortOrder="1"/>
  <previewExpression>coalesce("name", "id")</previewExpression>
</qgis>
